// Joins a call that runs on threads of its own to the thread that made it.
//
// The caller's code (an iterator, a callback, an interpreter's check for Ctrl-C) runs only on the
// caller's thread, one piece at a time.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>

#include "engine/engine.hpp"

namespace crop::internal {

// Unwinds the work. The caller gets the exception that was its cause.
class Stopped : public std::exception {};

struct Progress {
  const char* stage = "reading";  // or "counting"
  std::uint64_t pass = 1;
  std::optional<double> share;  // of the stage, where the input's size is known
};

class Control {
 public:
  static constexpr std::chrono::milliseconds kTick{50};

  // Runs `work` on a new thread, while this one does its errands and calls `tick` now and then. If
  // one of those throws, the work is stopped, and that exception comes out once it has ended.
  void supervise(const std::function<void()>& work, const std::function<void()>& tick);
  Progress progress();

  // The rest is for the work's threads.

  // Returns when the caller's thread has run `errand`. Throws Stopped.
  void on_callers_thread(const std::function<void()>& errand);
  void throw_if_stopped();
  // These keep progress() up to date.
  Watchers watchers();

  // While one of these lasts, a stop abandons the bell's run. With a period, the bell is also rung
  // for a report so often.
  class Listening {
   public:
    Listening(Control& control, Doorbell& doorbell, std::chrono::nanoseconds report_period = {});
    Listening(const Listening&) = delete;
    Listening& operator=(const Listening&) = delete;
    ~Listening();

   private:
    Control& control_;
  };

 private:
  using Clock = std::chrono::steady_clock;
  struct Errand {
    const std::function<void()>& run;
    bool is_done = false;
  };

  void attempt(const std::function<void()>& code, std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Errand*> errands_;
  bool has_ended_ = false;
  std::exception_ptr cause_of_stop_;
  Doorbell* doorbell_ = nullptr;
  std::chrono::nanoseconds report_period_{};
  Clock::time_point next_report_;
  const BasketSource* being_read_ = nullptr;
  Progress progress_;
};

// A source that throws Stopped, where the engine would go on to report what it has read.
class StoppableSource final : public BasketSource {
 public:
  StoppableSource(BasketSource& source, Control& control) : source_(source), control_(control) {}

  void prepare(ThreadPool& pool) override { source_.prepare(pool); }
  std::unique_ptr<ChunkReader> make_reader() override;
  bool is_stored() const override { return source_.is_stored(); }
  bool can_rewind() const override { return source_.can_rewind(); }
  void rewind() override { source_.rewind(); }
  bool has_integer_weights() const override { return source_.has_integer_weights(); }
  std::optional<SourceGroup> next_group() override { return source_.next_group(); }
  bool keeps_to_stretch() const override { return source_.keeps_to_stretch(); }
  bool has_zoned_times() const override { return source_.has_zoned_times(); }
  ReadProgress progress() const override { return source_.progress(); }
  std::string description() const override { return source_.description(); }
  std::vector<Note> take_notes() override { return source_.take_notes(); }

 private:
  BasketSource& source_;
  Control& control_;
};

}  // namespace crop::internal
