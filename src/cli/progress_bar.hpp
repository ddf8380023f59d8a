// Shows how far a long run has read, counted or written, on standard error if that is a terminal.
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

  // Starts a thread, so the workers must have been forked. `source` must last until the next
  // pass begins, or this one ends.
  void begin_pass(std::uint64_t pass, const BasketSource& source);
  void end_pass();
  // Another phase than reading, of which `share` is done. For any thread.
  void show(const char* phase, double share);
  // Goes back to the pass, after a report on the way.
  void show_pass();
  // Wipes the bar.
  void stop();

 private:
  using Clock = std::chrono::steady_clock;

  void draw_until_stopped();
  std::string line() const;
  std::string phase_line() const;

  bool enabled_;
  std::thread thread_;
  std::mutex mutex_;
  std::condition_variable stopping_;
  const BasketSource* source_ = nullptr;  // while it is being read
  const char* phase_ = nullptr;           // shown in its place
  double share_ = 0;
  bool stopped_ = false;
  std::uint64_t pass_ = 0;
  Clock::time_point pass_start_;
  Clock::time_point phase_start_;
};

}  // namespace crop::internal
