// What a worker sends back while it handles one message: records, news of its progress, and at
// last a result. Each reply starts with a ReplyKind.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

#include "parallel/crew.hpp"

namespace crop::internal {

enum class ReplyKind : std::uint64_t { kRecords, kProgress, kResult };

struct WorkerLoad {
  std::uint64_t pairs = 0;  // occurrences counted
  double seconds = 0;       // of processor time
};

// The last reply.
template <class Result>
struct Ending {
  WorkerLoad load;
  Result result;
};

template <class Record>
class Outbox {
  static_assert(std::is_trivially_copyable_v<Record>);

 public:
  explicit Outbox(const Worker::Reply& reply) : reply_(reply) {}

  void add(const Record& record) { add_together({&record, 1}); }
  // A few records that must arrive in one reply.
  void add_together(std::span<const Record> records) {
    if (used_ + records.size_bytes() > buffer_.value.size()) flush();
    std::memcpy(buffer_.value.data() + used_, records.data(), records.size_bytes());
    used_ += records.size_bytes();
  }
  void flush() {
    if (used_ > 0) send(buffer_, sizeof(ReplyKind) + used_);
    used_ = 0;
  }

  void report_progress(double share) { send(Tagged<double>{ReplyKind::kProgress, share}); }
  void count_pairs(std::uint64_t pairs) { pairs_ += pairs; }

  template <class Result>
  void end(const Result& result, double seconds) {
    flush();
    send(Tagged<Ending<Result>>{ReplyKind::kResult, {{pairs_, seconds}, result}});
  }

 private:
  template <class T>
  struct Tagged {
    ReplyKind kind = ReplyKind::kRecords;
    T value;
  };

  template <class T>
  void send(const Tagged<T>& reply, std::size_t size = sizeof(Tagged<T>)) const {
    reply_({reinterpret_cast<const std::byte*>(&reply), size});
  }

  const Worker::Reply& reply_;
  std::uint64_t pairs_ = 0;
  std::size_t used_ = 0;
  Tagged<std::array<std::byte, kReplyBytes - sizeof(ReplyKind)>> buffer_;
};

}  // namespace crop::internal
