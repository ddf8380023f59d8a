// Runs one function on a fixed set of threads, the caller's among them.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace crop::internal {

// A thread starts when it is first needed, so a pool may be made before a fork. One call at a time:
// a task must not use its own pool.
class ThreadPool {
 public:
  using Task = std::function<void(std::size_t thread)>;

  explicit ThreadPool(std::size_t size) : size_(size) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  std::size_t size() const { return size_; }

  // Calls task(0) to task(threads - 1) at once, waits for all, and rethrows the first exception.
  // It takes at least one thread, and no more than it has.
  void run(std::size_t threads, const Task& task);
  void run(const Task& task) { run(size_, task); }

  // Cuts the indices below `size` into ranges of `step`, and hands them out as threads come free.
  void for_ranges(std::size_t size, std::size_t step,
                  const std::function<void(std::size_t begin, std::size_t end)>& task);

 private:
  // Each is woken on its own, so that a small job costs the others nothing.
  struct Member {
    std::thread thread;
    std::condition_variable woken;
    const Task* task = nullptr;
  };

  void serve(Member& member, std::size_t thread);
  void attempt(const Task& task, std::size_t thread);

  std::size_t size_;
  std::deque<Member> members_;
  std::mutex mutex_;
  std::condition_variable finished_;
  std::size_t running_ = 0;
  bool is_ending_ = false;
  std::exception_ptr failure_;
};

}  // namespace crop::internal
