#include "base/thread_pool.hpp"

#include <utility>

#include "base/error.hpp"

namespace crop::internal {

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    task_ = nullptr;
    ++generation_;
  }
  started_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(const Task& task) {
  try {
    while (threads_.size() + 1 < size_) {
      threads_.emplace_back(&ThreadPool::serve, this, threads_.size() + 1, generation_);
    }
  } catch (const std::system_error& error) {
    throw_system_error("cannot start a thread (try a lower --workers)", error.code().value());
  }
  {
    const std::lock_guard lock(mutex_);
    task_ = &task;
    running_ = threads_.size();
    ++generation_;
  }
  started_.notify_all();
  attempt(task, 0);
  std::unique_lock lock(mutex_);
  finished_.wait(lock, [&] { return running_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::serve(std::size_t thread, std::uint64_t generation) {
  std::unique_lock lock(mutex_);
  for (;; ++generation) {
    started_.wait(lock, [&] { return generation_ != generation; });
    const Task* task = task_;
    if (task == nullptr) return;
    lock.unlock();
    attempt(*task, thread);
    lock.lock();
    if (--running_ == 0) finished_.notify_one();
  }
}

void ThreadPool::attempt(const Task& task, std::size_t thread) {
  try {
    task(thread);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  }
}

}  // namespace crop::internal
