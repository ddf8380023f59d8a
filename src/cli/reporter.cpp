#include "cli/reporter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/work.hpp"
#include "cli/log.hpp"
#include "cli/summary_line.hpp"
#include "options/outcome.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

// The first rows, as many as leave room on the screen for the header and the summary.
void fit_to_screen(Answer& answer) {
  constexpr std::uint64_t kOtherLines = 5;
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row <= kOtherLines) return;
  answer.keep_first_rows(size.ws_row - kOtherLines);
}

void log_stats(const RunStats& stats) {
  for (std::size_t i = 0; i < stats.workers.size(); ++i) {
    log_requested(fmt::format("worker {}: {} pairs in {:.3f} s", i + 1,
                              with_commas(stats.workers[i].pairs), stats.workers[i].seconds));
  }
  const auto [parse, sieve, count, rank] = stats.seconds;
  log_requested(fmt::format(
      "stages: parse {:.4f} s, sieve {:.4f} s, wait for workers {:.4f} s, rank {:.4f} s", parse,
      sieve, count, rank));
  Work work = coordinator_work();
  for (const WorkerLoad& load : stats.workers) work.seconds += load.seconds;
  log_requested(
      fmt::format("work: {:.3f} s, of which serial: {:.3f} s", work.seconds, work.serial_seconds));
  log_requested(fmt::format("peak memory: {:.1f} MiB over all processes, sampled after each round",
                            static_cast<double>(stats.peak_memory) / kMiB));
}

void log_round(const RunStats& stats) {
  std::vector<std::string> loads;
  loads.reserve(stats.workers.size());
  for (const WorkerLoad& load : stats.workers)
    loads.push_back(fmt::format("{} pairs in {:.4f} s", load.pairs, load.seconds));
  log_detail(fmt::format("workers so far: {}", fmt::join(loads, ", ")));
}

}  // namespace

Output open_output(const OutputOptions& options) {
  return options.path ? Output::file(*options.path) : Output::standard_output();
}

void promise_output(const OutputOptions& options) {
  if (options.path) {
    promise_file(*options.path);
  } else if (!is_open_for_writing(STDOUT_FILENO)) {
    throw_system_error("standard output", EBADF);
  }
}

Reporter::Reporter(const Flags& flags, const Settings& settings)
    : flags_(flags),
      settings_(settings),
      options_(resolve_output(flags)),
      redraws_(settings.live && options_.format == ReportFormat::kTable && !options_.path &&
               standard_output_is_terminal()),
      progress_(!flags.quiet && !redraws_) {
  if (flags.save) promise_file(*flags.save);
  // With a sketch to save, the run is worth its while even if the report has nowhere to go.
  if (options_.path || !flags.save) promise_output(options_);
}

void Reporter::run(BasketSource& source, const Query& query, Host host, const Describe& describe) {
  host.make_crew = [&, make_crew = host.make_crew](std::size_t workers, std::size_t board_size,
                                                   const WorkerFactory& make_worker) {
    std::unique_ptr<Crew> crew = make_crew(workers, board_size, make_worker);  // which may refuse
    if (workers < settings_.workers) {
      log_info(fmt::format("note: this --memory carries {} workers, not {}", workers,
                           settings_.workers));
    }
    return crew;
  };
  doorbell_ = host.doorbell;
  Watchers& watchers = host.watchers;
  watchers.on_way = [](std::string_view why) { log_detail(fmt::format("counting by {}", why)); };
  watchers.on_pass = [&](std::uint64_t pass, const BasketSource& being_read) {
    log_detail(fmt::format("pass {}", pass));
    progress_.begin_pass(pass, being_read);
  };
  watchers.on_counting = [&](double share) { progress_.show("counting", share); };
  watchers.on_last_read = [&] { progress_.end_pass(); };
  watchers.on_report = [&](const Outcome& outcome) {
    progress_.show_pass();
    log_notes(source.take_notes());
    Report report = described(outcome, describe);
    if (redraws_) fit_to_screen(report.answer);
    write(report);
    if (redraws_ || !settings_.live) log_info(summary_line(outcome, report, flags_, settings_));
  };
  if (flags_.verbose) watchers.on_round = log_round;
  const Outcome outcome = Engine(query, host).mine(source);
  log_notes(source.take_notes());
  deliver(outcome, describe);
}

void Reporter::deliver(const Outcome& outcome, const Describe& describe) {
  Report report = described(outcome, describe);
  // A bar would be in the way of rows that reach the terminal, perhaps through a pager.
  struct stat status {};
  if (!options_.path && (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode)))
    progress_.stop();
  const auto all_rows = static_cast<double>(outcome.answer.row_count);
  report.goes_on = [&, in_time = report.goes_on](std::uint64_t rows) {
    progress_.show("writing", static_cast<double>(rows) / all_rows);
    return in_time(rows);
  };
  const std::uint64_t rows = write(report);
  progress_.stop();
  if (rows < outcome.answer.row_count) {
    log_warning(fmt::format("stopped while writing: the report has only the first {} of {} rows",
                            with_commas(rows), with_commas(outcome.answer.row_count)));
    return;
  }
  log_notes(remarks_on(outcome, report, flags_, settings_));
  log_info(summary_line(outcome, report, flags_, settings_));
  if (flags_.stats) log_stats(outcome.stats);
}

Report Reporter::described(const Outcome& outcome, const Describe& describe) const {
  Report report = report_of(outcome, flags_, settings_);
  report.goes_on = [this](std::uint64_t) { return !is_time_up(doorbell_, Grace::kToWrite); };
  describe(report);
  return report;
}

std::uint64_t Reporter::write(Report& report) {
  show_status({});
  Output output = open_output(options_);
  if (redraws_) output.write("\x1b[H\x1b[J");
  const std::uint64_t rows = write_report(report, options_.format, output);
  // These formats start with their claims. A file can be begun again, with claims that hold.
  const bool has_claims = options_.format == ReportFormat::kJson ||
                          options_.format == ReportFormat::kHtml ||
                          options_.format == ReportFormat::kMatrixMarket;
  if (rows == report.answer.row_count || !has_claims || !output.can_be_dropped()) {
    output.commit();
    return rows;
  }
  constexpr std::uint64_t kRowsInAMoment = 100'000;
  report.answer.keep_first_rows(std::min(rows, kRowsInAMoment));
  report.answer.exact = report.complete = false;
  report.answer.unlisted_upper = report.heaviest_possible();
  report.goes_on = [](std::uint64_t) { return true; };
  return write(report);
}

}  // namespace crop::internal
