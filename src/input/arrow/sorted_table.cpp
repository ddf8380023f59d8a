#include "input/arrow/sorted_table.hpp"

#include <deque>

#include "sort/external_sort.hpp"
#include "sort/words.hpp"

namespace crop::internal {
namespace {

struct SortedBatch : PlacedBatch {
  static constexpr std::size_t kRows = 8192;

  SortedBatch() {}  // NOLINT(modernize-use-equals-default): which would zero the arrays

  std::array<std::int64_t, kRows> keys;
  std::array<std::int64_t, kRows> items;
  ArrowColumn key_column;
  ArrowColumn item_column;
};

// Each thread sorts the rows that it was given, and reading merges those.
template <std::size_t kWords>
class SortedWords final : public SortedTable {
 public:
  SortedWords(const FileLayout& layout, std::size_t memory, std::size_t threads,
              const Doorbell* doorbell)
      : layout_(layout) {
    while (lanes_.size() < threads)
      lanes_.emplace_back(SortOptions{.memory = memory / threads, .doorbell = doorbell});
  }

  bool add(const TableRows& rows, std::size_t thread) override {
    for (const TableSlice& slice : rows.slices) {
      const ArrowColumn& keys = slice.column(layout_.basket_columns.front());
      const ArrowColumn& items = slice.column(layout_.item_columns.front().index);
      if (!is_of_integers(keys) || !is_of_integers(items)) return false;
      const bool is_unsigned = !keys.is_signed || !items.is_signed;
      for (std::int64_t row = slice.begin; row < slice.end; ++row) {
        const auto key = static_cast<std::uint64_t>(keys.integer(row));
        const auto item = static_cast<std::uint64_t>(items.integer(row));
        if constexpr (kWords == 1) {
          if ((key | item) > UINT32_MAX) return false;
          lanes_[thread].add({key << 32 | item});
        } else {
          if (is_unsigned && (key | item) > INT64_MAX) return false;
          lanes_[thread].add({key, item});
        }
      }
    }
    return true;
  }

  bool finish(std::size_t thread) override {
    lanes_[thread].rewind();
    return !lanes_[thread].was_cut_short();
  }

  void rewind() override {
    std::vector<LaneReader> readers;
    for (Lane& lane : lanes_) {
      lane.rewind();
      readers.push_back({&lane});
    }
    merger_ = MergeHeap(std::move(readers));
  }

  std::shared_ptr<const PlacedBatch> next() override {
    static const ArrowColumn nulls;
    const auto made = std::make_shared<SortedBatch>();
    std::size_t count = 0;
    for (const LaneReader* reader = nullptr;
         count < SortedBatch::kRows && (reader = merger_.next()) != nullptr; ++count) {
      const Words<kWords> row = reader->row;
      made->keys[count] = static_cast<std::int64_t>(kWords == 1 ? row[0] >> 32 : row[0]);
      made->items[count] =
          static_cast<std::int64_t>(kWords == 1 ? row[0] & UINT32_MAX : row.back());
    }
    if (count == 0) return nullptr;
    made->batch.rows = static_cast<std::int64_t>(count);
    made->key_column = made->item_column = {.kind = ArrowColumn::Kind::kInteger,
                                            .values = made->keys.data(),
                                            .width = sizeof(std::int64_t),
                                            .length = made->batch.rows};
    made->item_column.values = made->items.data();
    made->columns.assign(layout_.width, &nulls);
    made->columns[layout_.basket_columns.front()] = &made->key_column;
    made->columns[layout_.item_columns.front().index] = &made->item_column;
    return made;
  }

 private:
  struct alignas(kCacheLine) Lane : ExternalSort<WordBuffer<kWords>> {
    using ExternalSort<WordBuffer<kWords>>::ExternalSort;
  };

  struct LaneReader {
    Lane* lane;
    Words<kWords> row{};

    bool comes_before(const LaneReader& other) const { return WordsBefore()(row, other.row); }
    bool advance() {
      const Words<kWords>* const next = lane->next();
      if (next != nullptr) row = *next;
      return next != nullptr;
    }
  };

  static bool is_of_integers(const ArrowColumn& column) {
    return column.kind == ArrowColumn::Kind::kInteger && column.validity == nullptr;
  }

  const FileLayout& layout_;
  std::deque<Lane> lanes_;
  MergeHeap<LaneReader> merger_;
};

}  // namespace

std::unique_ptr<SortedTable> SortedTable::make(Width width, const FileLayout& layout,
                                               std::size_t memory, std::size_t threads,
                                               const Doorbell* doorbell) {
  if (width == Width::kOneWord)
    return std::make_unique<SortedWords<1>>(layout, memory, threads, doorbell);
  return std::make_unique<SortedWords<2>>(layout, memory, threads, doorbell);
}

}  // namespace crop::internal
