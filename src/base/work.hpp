// Accounts for processor time: how much there was, and how much no further core could have shared.
#pragma once

#include <chrono>

namespace crop::internal {

// Of the calling thread, since it began.
double thread_seconds();

struct Work {
  double seconds = 0;
  double serial_seconds = 0;
};

// Of this process, without what it has done as a worker. All is serial that no SharedWork covers.
Work coordinator_work();
void note_worker_seconds(double seconds);

// While it lives, other threads can work beside this one.
class SharedWork {
 public:
  SharedWork();
  SharedWork(const SharedWork&) = delete;
  SharedWork& operator=(const SharedWork&) = delete;
  ~SharedWork();

 private:
  bool is_nested_;
  double start_;
};

// Covers the part of a SharedWork that holds a lock, or a turn.
class SerialWork {
 public:
  // The thread's clock takes a system call, so brief steps that never wait go by the wall's, and by
  // a sample.
  enum class Length { kAny, kBrief };

  explicit SerialWork(Length length = Length::kAny);
  SerialWork(const SerialWork&) = delete;
  SerialWork& operator=(const SerialWork&) = delete;
  ~SerialWork();

 private:
  double now() const;

  Length length_;
  bool was_shared_;
  double start_;
};

}  // namespace crop::internal
