#include "cli/log.hpp"

#include <fmt/format.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <mutex>

#include "base/file.hpp"
#include "report/escape.hpp"

namespace crop::internal {
namespace {

// spdlog's own drops a line when standard error is a full pipe that was made non-blocking.
class PatientSink : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
  // NOLINTNEXTLINE(readability-identifier-naming): spdlog's
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    write_all(STDERR_FILENO, {line.data(), line.size()});
  }
  void flush_() override {}  // NOLINT(readability-identifier-naming): spdlog's
};

class Log {
 public:
  Log() : logger_("crop", std::make_shared<PatientSink>()) {
    logger_.set_pattern("%n: %v", spdlog::pattern_time_type::utc);
  }

  void set_level(spdlog::level::level_enum level) { logger_.set_level(level); }

  void write(spdlog::level::level_enum level, std::string_view prefix, std::string_view text) {
    if (!logger_.should_log(level)) return;
    const std::lock_guard lock(mutex_);
    replace_status({});
    logger_.log(level, std::string(prefix) + terminal_text(text));
  }

  void show_status(std::string_view line) {
    const std::lock_guard lock(mutex_);
    replace_status(line);
  }

 private:
  void replace_status(std::string_view line) {
    if (!status_shown_ && line.empty()) return;
    write_all(STDERR_FILENO, fmt::format("\r{}\x1b[K", line));
    status_shown_ = !line.empty();
  }

  std::mutex mutex_;
  spdlog::logger logger_;
  bool status_shown_ = false;
};

Log& the_log() {
  static Log log;
  return log;
}

}  // namespace

void set_verbosity(Verbosity verbosity) {
  the_log().set_level(verbosity == Verbosity::kQuiet    ? spdlog::level::err
                      : verbosity == Verbosity::kNormal ? spdlog::level::info
                                                        : spdlog::level::debug);
}

void log_error(std::string_view text) { the_log().write(spdlog::level::err, "error: ", text); }
void log_question(const AdvisedError& error) {
  if (error.advice().size() < 2 && error.guide().empty()) return log_error(error.what());
  log_error(error.cause());
  std::string text = as_lines(error.advice());
  for (const std::string& line : error.guide()) text += "  " + terminal_text(line) + "\n";
  (void)std::fputs(text.c_str(), stderr);
}
void log_warning(std::string_view text) { the_log().write(spdlog::level::warn, "warning: ", text); }
void log_info(std::string_view text) { the_log().write(spdlog::level::info, "", text); }
void log_detail(std::string_view text) { the_log().write(spdlog::level::debug, "", text); }
void log_requested(std::string_view text) { the_log().write(spdlog::level::critical, "", text); }

void log_notes(const std::vector<Note>& notes) {
  for (const Note& note : notes) {
    if (note.level == Note::Level::kWarning) {
      log_warning(note.text);
    } else {
      log_info("note: " + note.text);
    }
  }
}

void show_status(std::string_view line) { the_log().show_status(line); }

std::string as_lines(const std::vector<Advice>& advice) {
  std::string text;
  for (const Advice& one : advice) {
    text += fmt::format("  {}:\n    {}\n", terminal_text(one.purpose), terminal_text(one.command));
  }
  return text;
}

std::string with_commas(std::uint64_t number) {
  return fmt::format("{}", fmt::group_digits(number));
}

std::string counted(std::uint64_t number, std::string_view one, std::string_view many) {
  return with_commas(number) + " " + std::string(number == 1 ? one : many);
}

}  // namespace crop::internal
