#include "matrix/entry_store.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "base/file.hpp"
#include "base/region.hpp"
#include "matrix/record_sort.hpp"

namespace crop::internal {
namespace {

// A record is {both indices}, {both indices, value} or {vector, position, value}.
template <std::size_t kWords>
class PackedStore final : public EntryStore {
 public:
  PackedStore(const MatrixHeader& header, int position_bits, bool transposing, std::size_t memory)
      : symmetry_(header.symmetry),
        field_(header.field),
        position_bits_(position_bits),
        transposing_(transposing),
        buffer_(std::max(memory / sizeof(Record), kBatch)) {}

  void add(std::span<const Entry> entries, ThreadPool& pool) override {
    for (const Entry& entry : entries) {
      const Entry placed = transposing_ ? entry.transposed() : entry;
      append(placed, pool);
      if (symmetry_ == Symmetry::kGeneral || placed.vector == placed.position) continue;
      Entry mirrored = placed.transposed();
      if (symmetry_ == Symmetry::kSkewSymmetric) mirrored.value = negated(placed.value, field_);
      append(mirrored, pool);
    }
  }

  void finish(ThreadPool& pool) override {
    if (!file_.is_open()) return sort_buffer(pool);
    spill(pool);
    merge_file(file_, spilled_, buffer_.first(buffer_.size()));
    constexpr std::size_t kWindowBytes = 64 * kKiB;
    buffer_ = LazyArray<Record>(std::min(buffer_.size(), kWindowBytes / sizeof(Record)));
    rewind();
  }

  std::span<const Entry> next() override {
    if (given_ == held_ && loaded_ < spilled_) {
      held_ = std::min<std::uint64_t>(buffer_.size(), spilled_ - loaded_);
      read_records(file_, loaded_, buffer_.first(held_));
      loaded_ += held_;
      given_ = 0;
    }
    const std::size_t count = std::min(kBatch, held_ - given_);
    for (std::size_t at = 0; at < count; ++at) batch_[at] = unpack(buffer_[given_ + at]);
    given_ += count;
    return {batch_.data(), count};
  }

  void rewind() override {
    given_ = loaded_ = 0;
    if (file_.is_open()) held_ = 0;
  }

 private:
  using Record = std::array<std::uint64_t, kWords>;
  static constexpr std::size_t kBatch = 256;

  Record pack(const Entry& entry) const {
    Record record{};
    record.back() = static_cast<std::uint64_t>(entry.value);
    if constexpr (kWords == 3) {
      record[0] = entry.vector;
      record[1] = entry.position;
    } else {
      record[0] = entry.vector << position_bits_ | entry.position;
    }
    return record;
  }

  Entry unpack(const Record& record) const {
    const Value value = kWords == 1 ? 1 : static_cast<Value>(record.back());
    if constexpr (kWords == 3) return {record[0], record[1], value};
    const std::uint64_t vector = record[0] >> position_bits_;
    return {vector, record[0] - (vector << position_bits_), value};
  }

  void append(const Entry& entry, ThreadPool& pool) {
    if (held_ == buffer_.size()) spill(pool);
    buffer_[held_++] = pack(entry);
  }

  void sort_buffer(ThreadPool& pool) {
    const std::span<Record> records = buffer_.first(held_);
    if (std::is_sorted(records.begin(), records.end())) return;
    std::uint64_t differing = 0;
    for (const Record& record : records) differing |= record[0] ^ records[0][0];
    sort_records(records, static_cast<int>(std::bit_width(differing)), &pool);
  }

  void spill(ThreadPool& pool) {
    sort_buffer(pool);
    if (!file_.is_open()) file_ = File::temporary();
    write_records(file_, buffer_.first(held_));
    spilled_ += std::exchange(held_, 0);
  }

  Symmetry symmetry_;
  Field field_;
  int position_bits_;
  bool transposing_;
  LazyArray<Record> buffer_;
  std::size_t held_ = 0;   // records in the buffer
  std::size_t given_ = 0;  // of those
  File file_;
  std::uint64_t spilled_ = 0;  // records in the file
  std::uint64_t loaded_ = 0;   // of those
  std::array<Entry, kBatch> batch_{};
};

}  // namespace

std::unique_ptr<EntryStore> make_entry_store(const MatrixHeader& header, Vectors vectors,
                                             bool transposing, std::size_t memory) {
  const auto row_bits = static_cast<int>(std::bit_width(header.rows));
  const auto column_bits = static_cast<int>(std::bit_width(header.columns));
  const int position_bits = vectors == Vectors::kColumns ? row_bits : column_bits;
  if (row_bits + column_bits > 64) {
    return std::make_unique<PackedStore<3>>(header, position_bits, transposing, memory);
  }
  if (header.field != Field::kPattern || header.symmetry == Symmetry::kSkewSymmetric) {
    return std::make_unique<PackedStore<2>>(header, position_bits, transposing, memory);
  }
  return std::make_unique<PackedStore<1>>(header, position_bits, transposing, memory);
}

}  // namespace crop::internal
