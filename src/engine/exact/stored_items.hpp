// The items of a count by their ranks, on disk: for more names than the memory holds.
#pragma once

#include "answer/ranked_items.hpp"
#include "base/file.hpp"
#include "corpus/totals.hpp"

namespace crop::internal {

// Writing throws TemporaryFileError.
class StoredItems final : public RankedItems {
 public:
  // A long report keeps as many in memory as `report_bytes` hold.
  StoredItems(PairKind kind, bool needs_margins, std::size_t report_bytes)
      : kind_(kind), needs_margins_(needs_margins), report_bytes_(report_bytes) {}

  // In the order of their names, and then flush().
  void add(std::string_view name, const ItemTotal& total);
  void flush();

  Rank size() const { return size_; }
  std::string name_of(Rank rank) const;
  // Calls visit(rank, total) for each, and stores the totals as it leaves them if `changes`.
  void for_each_total(Range ranks, bool changes,
                      const std::function<void(Rank, ItemTotal&)>& visit);

  std::size_t longest_name() const override { return longest_name_; }
  void expect(std::uint64_t rows) override;
  void describe(std::span<const Candidate> pairs, Row* rows, std::string& text) const override;

 private:
  // Most names fit, so that one read describes an item.
  struct Entry {
    ItemTotal total;
    std::uint64_t tail_offset;
    std::uint16_t length;
    std::array<char, 38> head;
  };

  Entry append_name(Rank rank, std::string& text) const;
  void for_each_entry(Range ranks, bool changes, const std::function<void(Rank, Entry&)>& visit);
  Margins<double> margins_in(const ItemTotal& total) const {
    return kind_.has_margins() ? total.margins : Margins<double>{total.reach, total.reach};
  }

  PairKind kind_;
  bool needs_margins_;
  std::size_t report_bytes_;
  LazyArray<ShortName> short_names_;    // of the first ranks
  LazyArray<Margins<double>> margins_;  // the same
  File entries_ = File::temporary();
  File tails_ = File::temporary();
  std::string unwritten_entries_;
  std::string unwritten_tails_;
  std::uint64_t tail_bytes_ = 0;
  Rank size_ = 0;
  std::size_t longest_name_ = 0;
};

}  // namespace crop::internal
