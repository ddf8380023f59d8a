#include "cli/progress_bar.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/log.hpp"

namespace crop::internal {
namespace {

constexpr std::chrono::milliseconds kQuietStart{700};
constexpr std::chrono::milliseconds kRedraw{200};

std::string size_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.1f} MB", bytes / 1e6)
                     : fmt::format("{:.2f} GB", bytes / 1e9);
}

std::string bar_text(double share) {
  constexpr std::size_t kWidth = 20;
  return fmt::format("[{:<{}}]", std::string(static_cast<std::size_t>(share * kWidth), '#'),
                     kWidth);
}

std::string time_left_text(double seconds) {
  const auto whole = static_cast<std::uint64_t>(seconds);
  return fmt::format("{}:{:02} left", whole / 60, whole % 60);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO) != 0) {}

void ProgressBar::begin_pass(std::uint64_t pass, const BasketSource& source) {
  if (!enabled_) return;
  const std::lock_guard lock(mutex_);
  source_ = &source;
  phase_ = nullptr;
  pass_ = pass;
  pass_start_ = Clock::now();
  if (!thread_.joinable()) thread_ = std::thread(&ProgressBar::draw_until_stopped, this);
}

void ProgressBar::end_pass() {
  const std::lock_guard lock(mutex_);
  source_ = nullptr;
}

void ProgressBar::show(const char* phase, double share) {
  const std::lock_guard lock(mutex_);
  if (phase != phase_) phase_start_ = Clock::now();
  phase_ = phase;
  share_ = share;
}

void ProgressBar::show_pass() { show(nullptr, 0); }

void ProgressBar::stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  stopping_.notify_one();
  thread_.join();
  show_status({});
}

void ProgressBar::draw_until_stopped() {
  std::unique_lock lock(mutex_);
  for (auto delay = kQuietStart; !stopping_.wait_for(lock, delay, [&] { return stopped_; });
       delay = kRedraw) {
    if (source_ == nullptr && phase_ == nullptr) continue;
    show_status((phase_ == nullptr ? line() : phase_line()).substr(0, terminal_columns() - 1));
  }
}

std::string ProgressBar::line() const {
  const ReadProgress progress = source_->progress();
  const auto bytes = static_cast<double>(progress.bytes);
  const double rate =
      bytes / std::max(std::chrono::duration<double>(Clock::now() - pass_start_).count(), 1e-3);
  const auto total = static_cast<double>(progress.total_bytes.value_or(0));
  if (total == 0 || bytes == 0)
    return fmt::format("pass {}  {}  {}/s", pass_, size_text(bytes), size_text(rate));
  const double share = std::min(bytes / total, 1.0);
  return fmt::format("pass {} {} {} of {}  {}/s  {}", pass_, bar_text(share), size_text(bytes),
                     size_text(total), size_text(rate), time_left_text((1 - share) * total / rate));
}

std::string ProgressBar::phase_line() const {
  const double share = std::clamp(share_, 0.0, 1.0);
  const double seconds = std::chrono::duration<double>(Clock::now() - phase_start_).count();
  const std::string left = share > 0 ? "  " + time_left_text(seconds * (1 - share) / share) : "";
  return fmt::format("{} {} {:.0f}%{}", phase_, bar_text(share), 100 * share, left);
}

}  // namespace crop::internal
