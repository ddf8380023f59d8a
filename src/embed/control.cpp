#include "embed/control.hpp"

#include <csignal>
#include <thread>

#include "base/error.hpp"

namespace crop::internal {
namespace {

// So that the host's signals reach its own threads. Those that this one starts inherit that.
void block_signals() {
  sigset_t signals{};
  sigfillset(&signals);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&signals, fault);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

class StoppableReader final : public ChunkReader {
 public:
  StoppableReader(std::unique_ptr<ChunkReader> reader, Control& control)
      : reader_(std::move(reader)), control_(control) {}

  Fetched fetch(const ChunkRequest& request) override {
    control_.throw_if_stopped();
    const Fetched fetched = reader_->fetch(request);
    control_.throw_if_stopped();
    return fetched;
  }
  void parse(BasketWriter& writer) override { reader_->parse(writer); }

 private:
  std::unique_ptr<ChunkReader> reader_;
  Control& control_;
};

}  // namespace

void Control::supervise(const std::function<void()>& work, const std::function<void()>& tick) {
  std::exception_ptr failure;
  const auto run_work = [&] {
    block_signals();
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    changed_.notify_all();
  };
  std::thread worker;
  try {
    worker = std::thread(run_work);
  } catch (const std::system_error& error) {
    throw_system_error("cannot start a thread", error.code().value());
  }

  std::unique_lock lock(mutex_);
  for (Clock::time_point next_tick = Clock::now() + kTick; !has_ended_;) {
    if (Clock::now() >= next_tick) {
      attempt(tick, lock);
      next_tick = Clock::now() + kTick;
      if (doorbell_ != nullptr && report_period_.count() > 0 && Clock::now() >= next_report_) {
        doorbell_->ring(Doorbell::kReport);
        next_report_ = Clock::now() + report_period_;
      }
    } else if (errands_.empty()) {
      changed_.wait_until(lock, next_tick);
    } else {
      attempt(errands_.front()->run, lock);
      errands_.front()->is_done = true;
      errands_.pop_front();
      changed_.notify_all();
    }
  }
  lock.unlock();
  worker.join();
  if (cause_of_stop_ || failure) std::rethrow_exception(cause_of_stop_ ? cause_of_stop_ : failure);
}

void Control::attempt(const std::function<void()>& code, std::unique_lock<std::mutex>& lock) {
  if (cause_of_stop_) return;
  lock.unlock();
  try {
    code();
    lock.lock();
  } catch (...) {
    lock.lock();
    cause_of_stop_ = std::current_exception();
    if (doorbell_ != nullptr) doorbell_->abandon();
  }
}

void Control::on_callers_thread(const std::function<void()>& errand) {
  Errand asked{errand};
  std::unique_lock lock(mutex_);
  errands_.push_back(&asked);
  changed_.notify_all();
  changed_.wait(lock, [&] { return asked.is_done; });
  if (cause_of_stop_) throw Stopped();
}

void Control::throw_if_stopped() {
  const std::lock_guard lock(mutex_);
  if (cause_of_stop_) throw Stopped();
}

Progress Control::progress() {
  const std::lock_guard lock(mutex_);
  const ReadProgress read = being_read_ != nullptr ? being_read_->progress() : ReadProgress();
  if (read.total_bytes > 0) {
    progress_.share =
        std::min(static_cast<double>(read.bytes) / static_cast<double>(*read.total_bytes), 1.0);
  }
  return progress_;
}

Watchers Control::watchers() {
  Watchers watchers;
  watchers.on_pass = [this](std::uint64_t pass, const BasketSource& source) {
    const std::lock_guard lock(mutex_);
    being_read_ = &source;
    progress_ = {"reading", pass, std::nullopt};
  };
  watchers.on_last_read = [this] {
    const std::lock_guard lock(mutex_);
    being_read_ = nullptr;
  };
  watchers.on_counting = [this](double share) {
    const std::lock_guard lock(mutex_);
    being_read_ = nullptr;
    progress_ = {"counting", progress_.pass, std::clamp(share, 0.0, 1.0)};
  };
  return watchers;
}

Control::Listening::Listening(Control& control, Doorbell& doorbell,
                              std::chrono::nanoseconds report_period)
    : control_(control) {
  const std::lock_guard lock(control.mutex_);
  if (control.cause_of_stop_) throw Stopped();
  control.doorbell_ = &doorbell;
  control.report_period_ = report_period;
  control.next_report_ = Clock::now() + report_period;
}

Control::Listening::~Listening() {
  const std::lock_guard lock(control_.mutex_);
  control_.doorbell_ = nullptr;
  control_.being_read_ = nullptr;
}

std::unique_ptr<ChunkReader> StoppableSource::make_reader() {
  return std::make_unique<StoppableReader>(source_.make_reader(), control_);
}

}  // namespace crop::internal
