#include "matrix/entry_store.hpp"

#include <array>
#include <bit>
#include <optional>

#include "sort/external_sort.hpp"
#include "sort/words.hpp"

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
        memory_(std::max(memory, kBatch * sizeof(Record))) {}

  void add(std::span<const Entry> entries, ThreadPool& pool) override {
    for (const Entry& entry : entries) {
      const Entry placed = transposing_ ? entry.transposed() : entry;
      sorter(pool).add(pack(placed));
      if (symmetry_ == Symmetry::kGeneral || placed.vector == placed.position) continue;
      Entry mirrored = placed.transposed();
      if (symmetry_ == Symmetry::kSkewSymmetric) mirrored.value = negated(placed.value, field_);
      sorter(pool).add(pack(mirrored));
    }
  }

  void finish(ThreadPool& pool) override { sorter(pool).rewind(); }

  std::span<const Entry> next() override {
    std::size_t count = 0;
    for (; count < kBatch; ++count) {
      const Record* record = sorter_->next();
      if (record == nullptr) break;
      batch_[count] = unpack(*record);
    }
    return {batch_.data(), count};
  }

  void rewind() override { sorter_->rewind(); }

 private:
  using Record = Words<kWords>;
  using Sorter = ExternalSort<WordBuffer<kWords>>;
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

  Sorter& sorter(ThreadPool& pool) {
    return sorter_ ? *sorter_ : sorter_.emplace(SortOptions{.memory = memory_, .pool = &pool});
  }

  Symmetry symmetry_;
  Field field_;
  int position_bits_;
  bool transposing_;
  std::size_t memory_;
  std::optional<Sorter> sorter_;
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
