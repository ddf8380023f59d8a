// Runs one function on a fixed set of threads, the caller's among them.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace crop::internal {

// Threads start at the first run(), so a pool may be made before a fork.
class ThreadPool {
 public:
  using Task = std::function<void(std::size_t thread)>;

  explicit ThreadPool(std::size_t size) : size_(size) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  std::size_t size() const { return size_; }

  // Calls task(0) to task(size() - 1) at once, waits for all, and rethrows the first exception.
  // One run at a time: a task must not call run().
  void run(const Task& task);

 private:
  void serve(std::size_t thread, std::uint64_t generation);
  void attempt(const Task& task, std::size_t thread);

  std::size_t size_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  const Task* task_ = nullptr;  // null in a new generation tells the threads to end
  std::uint64_t generation_ = 0;
  std::size_t running_ = 0;
  std::exception_ptr failure_;
};

}  // namespace crop::internal
