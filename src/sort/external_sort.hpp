// Sorts any number of records in bounded memory. What does not fit goes to a temporary file in
// sorted runs, which are merged as they are read.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "base/doorbell.hpp"
#include "base/region.hpp"
#include "base/thread_pool.hpp"
#include "sort/merge_heap.hpp"
#include "sort/run_file.hpp"

namespace crop::internal {

struct SortOptions {
  std::size_t memory = 0;
  // Only this many records, the first, are sure to come back. No two may then be equal.
  std::uint64_t keep = UINT64_MAX;
  // Each lane is sorted alone, which is free if its records come in order.
  std::size_t lanes = 1;
  ThreadPool* pool = nullptr;
  // Once it says that time is up, a long merge gives up: see was_cut_short().
  const Doorbell* doorbell = nullptr;
};

// `Buffer` is a WordBuffer or a RecordBuffer.
template <class Buffer>
class ExternalSort {
 public:
  using Record = typename Buffer::Record;
  using DropHandler = std::function<void(const Record&)>;

  static constexpr std::uint64_t kRecordsInAHurry = 4096;

  // `on_drop` hears of each record that will not come back.
  explicit ExternalSort(
      const SortOptions& options, DropHandler on_drop = [](const Record&) {})
      : options_(options), on_drop_(std::move(on_drop)) {
    for (std::size_t lane = 0; lane < options.lanes; ++lane) {
      lanes_.emplace_back(options.memory / options.lanes);
    }
  }

  // Copies the record.
  void add(const Record& record, std::size_t lane = 0) {
    if (is_beyond_cutoff(record)) return on_drop_(record);
    if (!lanes_[lane].add(record)) [[unlikely]] {
      make_room(record, lanes_[lane]);
    }
    largest_ = std::max(largest_, Buffer::stored_size(record));
    ++size_;
    sorted_ = false;
    // Pruning a handful of records at a time would not pay.
    constexpr std::uint64_t kLeastSurplus = 256;
    if (++contenders_ / 2 > options_.keep && contenders_ > kLeastSurplus) prune();
  }

  // How many records were added and not turned away at once: at least `keep`, if any was dropped.
  std::uint64_t size() const { return size_; }

  // Finds the last record to keep, if there are that many. Later ones are dropped from now on.
  const std::optional<typename Buffer::Copy>& prune() {
    if (contenders_ < options_.keep || (cutoff_ && contenders_ == options_.keep)) return cutoff_;
    rewind();
    const Record* last = nullptr;
    for (std::uint64_t place = 0; place < options_.keep && !cut_short_; ++place) last = next();
    if (last != nullptr) cutoff_.emplace(*last);
    contenders_ = options_.keep;
    for (Buffer& lane : lanes_) {
      std::size_t size = lane.size();
      while (size > 0 && is_beyond_cutoff(lane[size - 1])) on_drop_(lane[--size]);
      lane.truncate(size);
    }
    sorted_ = false;
    return cutoff_;
  }

  // Starts reading in order. It may be called again, and adding may go on afterwards.
  void rewind() {
    if (!file_) {
      sort_lanes();
      std::vector<Reader> readers;
      for (const Buffer& lane : lanes_) readers.push_back({.buffer = &lane});
      merger_ = MergeHeap(std::move(readers));
      return;
    }
    spill();
    for (Buffer& lane : lanes_) lane.release();
    while (runs_.size() > fan_in()) merge_oldest(std::min(fan_in(), runs_.size() - fan_in() + 1));
    merger_ = merger_of_oldest(runs_.size());
  }

  // Null at the end. The record lasts until the next call of any kind.
  const Record* next() {
    const Reader* reader = merger_.next();
    return reader != nullptr ? &reader->record : nullptr;
  }

  // If so, only the first kRecordsInAHurry records are right, and `on_drop` has missed some.
  bool was_cut_short() const { return cut_short_; }

 private:
  static constexpr std::size_t kLeastRead = 4 * kKiB;
  static constexpr std::size_t kLargestRead = 128 * kKiB;

  // Of a sorted buffer, or else of a run in the file.
  struct Reader {
    const Buffer* buffer = nullptr;
    std::size_t index = 0;
    const RunFile* file = nullptr;
    SortedRun unread{};
    std::span<char> window{};
    std::span<char> held{};
    Record record{};

    bool comes_before(const Reader& other) const { return Buffer::before(record, other.record); }
    bool advance() {
      if (buffer != nullptr) {
        if (index == buffer->size()) return false;
        record = (*buffer)[index++];
        return true;
      }
      if (!Buffer::load(held, record)) {
        held = file->refill(window, held, unread);
        if (!Buffer::load(held, record)) return false;
      }
      held = held.subspan(Buffer::stored_size(record));
      return true;
    }
  };

  bool is_beyond_cutoff(const Record& record) const {
    return cutoff_ && Buffer::before(static_cast<Record>(*cutoff_), record);
  }

  void make_room(const Record& record, Buffer& lane) {
    if (!file_ && contenders_ - contenders_ / 4 > options_.keep) prune();
    if (lane.add(record)) return;
    spill();
    lane.add(record);
  }

  void sort_lanes() {
    if (std::exchange(sorted_, true)) return;
    constexpr std::size_t kWorthAThread = 1 << 14;
    if (options_.pool == nullptr || lanes_.size() == 1 || lanes_[0].size() < kWorthAThread) {
      for (Buffer& lane : lanes_) lane.sort(options_.pool);
      return;
    }
    std::atomic<std::size_t> next = 0;
    options_.pool->run([&](std::size_t /*thread*/) {
      for (std::size_t lane = next++; lane < lanes_.size(); lane = next++)
        lanes_[lane].sort(nullptr);
    });
  }

  void spill() {
    windows_ = {};
    sort_lanes();
    if (!file_) file_.emplace();
    for (Buffer& lane : lanes_) {
      if (lane.size() == 0) continue;
      for (std::size_t index = 0; index < lane.size(); ++index) append(lane[index]);
      runs_.push_back(file_->end_run());
      lane.truncate(0);
    }
  }

  void append(const Record& record) {
    Buffer::store(record, file_->append(Buffer::stored_size(record)));
  }

  std::size_t fan_in() const {
    return std::max<std::size_t>(options_.memory / std::max(largest_, kLeastRead), 2);
  }

  MergeHeap<Reader> merger_of_oldest(std::size_t count) {
    const std::size_t window =
        std::max(std::clamp(options_.memory / count, kLeastRead, kLargestRead), largest_);
    if (windows_.size() < count * window) windows_ = LazyArray<char>(count * window);
    std::vector<Reader> readers;
    for (std::size_t run = 0; run < count; ++run) {
      readers.push_back(
          {.file = &*file_, .unread = runs_[run], .window = {&windows_[run * window], window}});
    }
    return MergeHeap(std::move(readers));
  }

  // The result joins the back of the queue, so a record is copied a logarithmic number of times.
  void merge_oldest(std::size_t count) {
    merger_ = merger_of_oldest(count);
    std::uint64_t merged = 0;
    while (const Record* record = next()) {
      is_beyond_cutoff(*record) ? on_drop_(*record) : append(*record);
      if (++merged % kRecordsInAHurry != 0 || !is_time_up(options_.doorbell, Grace::kToSort))
        continue;
      cut_short_ = true;
      break;
    }
    runs_.push_back(file_->end_run());
    for (; count > 0; --count, runs_.pop_front()) file_->discard(runs_.front());
  }

  SortOptions options_;
  DropHandler on_drop_;
  std::vector<Buffer> lanes_;
  std::uint64_t size_ = 0;
  std::uint64_t contenders_ = 0;  // records that are not known to be beyond the cutoff
  std::optional<typename Buffer::Copy> cutoff_;  // `keep` records are this or come before it
  std::size_t largest_ = 0;
  bool sorted_ = true;

  std::optional<RunFile> file_;
  std::deque<SortedRun> runs_;
  LazyArray<char> windows_;
  MergeHeap<Reader> merger_;
  bool cut_short_ = false;
};

}  // namespace crop::internal
