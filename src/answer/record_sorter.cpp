#include "answer/record_sorter.hpp"

#include <endian.h>

#include <algorithm>
#include <utility>

#include "answer/quick_sort.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLeastRead = 4 * kKiB;
constexpr std::size_t kLargestFanIn = 64;
// Pruning a handful of records at a time would not pay.
constexpr std::size_t kLeastSurplus = 256;

// Eight bytes of a key as a number, padded with zeros. A Region may be read past its end.
std::uint64_t word_of(std::string_view key, std::size_t at) {
  if (key.size() <= at) return 0;
  std::uint64_t word = 0;
  std::memcpy(&word, key.data() + at, sizeof word);
  const std::size_t padding = 8 * (sizeof word - std::min(sizeof word, key.size() - at));
  return be64toh(word) >> padding << padding;
}

}  // namespace

RecordSorter::RecordSorter(std::size_t memory, std::uint64_t keep, DropHandler on_drop)
    : memory_(memory), keep_(keep), on_drop_(std::move(on_drop)) {}

void RecordSorter::add(const Record& record) {
  if (cutoff_ && record.key > *cutoff_) {
    on_drop_(record);
    return;
  }
  const std::size_t size = record.stored_size();
  if (size > largest_ || !fits(size)) make_room(size);
  record.store_at(&bytes_[used_]);
  used_ += size;
  ++count_;
  sorted_ = false;
  if (count_ / 2 > keep_ && count_ > kLeastSurplus) prune();
}

bool RecordSorter::fits(std::size_t size) const {
  return used_ + size + (count_ + 2) * sizeof(Entry) <= bytes_.size();
}

void RecordSorter::make_room(std::size_t size) {
  if (!fits(size) && count_ - count_ / 4 > keep_) prune();
  const std::size_t needed = std::max(memory_, 2 * (size + sizeof(Entry)));
  if (!fits(size) || needed > bytes_.size()) spill();
  if (needed > bytes_.size()) bytes_ = LazyArray<char>(needed);
  largest_ = std::max(largest_, size);
}

inline bool RecordSorter::before(const Entry& a, const Entry& b) const {
  const __uint128_t a_prefix = __uint128_t{a.high} << 64 | a.low;
  const __uint128_t b_prefix = __uint128_t{b.high} << 64 | b.low;
  if (a_prefix == b_prefix) [[unlikely]] {
    return record_of(a).key < record_of(b).key;
  }
  return a_prefix < b_prefix;
}

void RecordSorter::build_index() {
  index_ = {reinterpret_cast<Entry*>(&bytes_[round_up(used_, alignof(Entry))]), count_};
  std::size_t offset = 0;
  for (Entry& entry : index_) {
    const Record record = Record::stored_at(&bytes_[offset]);
    entry = {word_of(record.key, 0), word_of(record.key, 8), offset};
    offset += record.stored_size();
  }
}

void RecordSorter::prune() {
  build_index();
  quick_select(index_, keep_ - 1, [this](const Entry& a, const Entry& b) { return before(a, b); });
  cutoff_ = record_of(index_[keep_ - 1]).key;
  const std::size_t end = std::exchange(used_, 0);
  count_ = 0;
  for (std::size_t offset = 0; offset < end;) {
    const Record record = Record::stored_at(&bytes_[offset]);
    if (record.key > *cutoff_) {
      on_drop_(record);
    } else {
      std::memmove(&bytes_[used_], &bytes_[offset], record.stored_size());
      used_ += record.stored_size();
      ++count_;
    }
    offset += record.stored_size();
  }
  sorted_ = false;
}

void RecordSorter::sort() {
  if (sorted_) return;
  if (count_ - count_ / 8 > keep_) prune();
  sorted_ = true;
  build_index();
  quick_sort(index_, [this](const Entry& a, const Entry& b) { return before(a, b); });
}

void RecordSorter::spill() {
  sort();
  if (count_ == 0) return;
  if (!file_) file_.emplace();
  for (const Entry& entry : index_) file_->append(record_of(entry));
  runs_.push_back(file_->end_run());
  used_ = count_ = 0;
  index_ = {};
  // Merging runs of like size only, a record is copied a logarithmic number of times.
  while (runs_.size() >= fan_in() && runs_[runs_.size() - fan_in()].merges == runs_.back().merges) {
    merge_last(fan_in());
  }
}

std::size_t RecordSorter::fan_in() const {
  return std::clamp<std::size_t>(bytes_.size() / std::max(largest_, kLeastRead), 2, kLargestFanIn);
}

RunMerger RecordSorter::merger_of_last(std::size_t count) const {
  return merger_of(*file_, std::span(runs_).last(count), bytes_.first(bytes_.size()));
}

void RecordSorter::merge_last(std::size_t count) {
  RunMerger merger = merger_of_last(count);
  std::uint64_t merged = 0;
  while (const RunReader* run = merger.next()) {
    if (++merged > keep_) {
      on_drop_(run->record());
      continue;
    }
    file_->append(run->record());
    if (merged == keep_ && (!cutoff_ || run->key() < *cutoff_)) cutoff_ = run->key();
  }
  SortedRun run = file_->end_run();
  run.merges = runs_[runs_.size() - count].merges + 1;
  for (const SortedRun& old : std::span(runs_).last(count)) file_->discard(old);
  runs_.resize(runs_.size() - count);
  runs_.push_back(run);
}

void RecordSorter::rewind() {
  position_ = 0;
  if (runs_.empty()) {
    sort();
    return;
  }
  spill();
  while (runs_.size() > fan_in()) merge_last(std::min(fan_in(), runs_.size() - fan_in() + 1));
  merger_ = merger_of_last(runs_.size());
}

}  // namespace crop::internal
