#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/error.hpp"
#include "base/starting_core.hpp"
#include "base/work.hpp"

namespace crop::internal {

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    is_ending_ = true;
  }
  for (Member& member : members_) member.woken.notify_one();
  for (Member& member : members_) member.thread.join();
}

void ThreadPool::run(std::size_t threads, const Task& task) {
  const std::size_t others = std::clamp<std::size_t>(threads, 1, size_) - 1;
  if (others == 0 && size_ > 1) return task(0);
  while (members_.size() < others) {
    Member& member = members_.emplace_back();
    try {
      const StartingCore core(members_.size());
      member.thread = std::thread([this, &member, core, thread = members_.size()] {
        core.move_thread(pthread_self());
        serve(member, thread);
      });
      core.move_thread(member.thread.native_handle());
    } catch (const std::system_error& error) {
      members_.pop_back();
      throw_system_error("cannot start a thread (try a lower --workers)", error.code().value());
    }
  }
  {
    const std::lock_guard lock(mutex_);
    running_ = others;
    for (std::size_t i = 0; i < others; ++i) members_[i].task = &task;
  }
  for (std::size_t i = 0; i < others; ++i) members_[i].woken.notify_one();
  attempt(task, 0);
  std::unique_lock lock(mutex_);
  finished_.wait(lock, [&] { return running_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::for_ranges(std::size_t size, std::size_t step,
                            const std::function<void(std::size_t, std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  run((size + step - 1) / step, [&](std::size_t /*thread*/) {
    for (std::size_t begin = 0; (begin = next.fetch_add(step)) < size;) {
      task(begin, std::min(begin + step, size));
    }
  });
}

void ThreadPool::serve(Member& member, std::size_t thread) {
  std::unique_lock lock(mutex_);
  for (;;) {
    member.woken.wait(lock, [&] { return member.task != nullptr || is_ending_; });
    if (is_ending_) return;
    const Task& task = *std::exchange(member.task, nullptr);
    lock.unlock();
    attempt(task, thread);
    lock.lock();
    if (--running_ == 0) finished_.notify_one();
  }
}

void ThreadPool::attempt(const Task& task, std::size_t thread) {
  try {
    const SharedWork shared;
    task(thread);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  }
}

}  // namespace crop::internal
