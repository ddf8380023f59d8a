// Shows how far a long run has read, on standard error if that is a terminal.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>

#include "items/basket_source.hpp"

namespace crop::internal {

class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { stop(); }

  // Starts a thread, so the workers must have been forked. `source` must last until stop().
  void begin_pass(std::uint64_t pass, const BasketSource& source);
  // Wipes the bar.
  void stop();

 private:
  using Clock = std::chrono::steady_clock;

  void draw_until_stopped();
  std::string line() const;

  bool enabled_;
  std::thread thread_;
  std::mutex mutex_;
  std::condition_variable stopping_;
  const BasketSource* source_ = nullptr;  // null once stopped
  std::uint64_t pass_ = 0;
  Clock::time_point pass_start_;
};

}  // namespace crop::internal
