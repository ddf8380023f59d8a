// The layouts of tables: from a row of any container to its items, after --where, missing values
// and --names. It knows nothing of files or text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/file_layout.hpp"
#include "input/layouts/row_details.hpp"
#include "input/rows/item_screen.hpp"
#include "input/rows/list_cell.hpp"
#include "input/rows/row.hpp"

namespace crop::internal {

inline constexpr char kKeyPartEnd = '\0';
// The key of all rows where no column tells the basket.
inline constexpr std::string_view kWholeLog = "log";

// One for each chunk.
class RowReader {
 public:
  // So many bytes after the key and after each item can be read.
  static constexpr std::size_t kOverrun = 32;

  RowReader(const FileLayout& layout, ItemScreen& screen)
      : layout_(layout), screen_(screen), detail_reader_(layout, screen.findings()) {}

  // False if the row has no part in the count. Throws RowError.
  bool read(TableRow& row);

  // These are of the latest row. Items are in the row's order, with their repeats. A basket that is
  // to be kept without any has kNoItem.
  std::size_t item_count() const { return (ends_.size() - 1) / (layout_.is_transposed ? 2 : 1); }
  std::string_view item(std::size_t index) const {
    return item_at(layout_.is_transposed ? 2 * index + 1 : index);
  }
  // Where rows are grouped, what tells the basket of an item: cells, each with kKeyPartEnd after it
  // if there are several.
  std::string_view key(std::size_t index) const {
    return layout_.is_transposed ? item_at(2 * index)
                                 : std::string_view(text_.data(), ends_.front());
  }
  // The cell of --by; empty if it is missing.
  std::string_view group() const { return group_; }
  const RowDetails& details(std::size_t index) const {
    return details_[details_.size() == 1 ? 0 : index];
  }

 private:
  std::string_view item_at(std::size_t index) const {
    return {text_.data() + ends_[index], ends_[index + 1] - ends_[index]};
  }
  bool passes_all(TableRow& row);
  bool read_items(const TableRow& row);
  bool read_as_empty(const TableRow& row, bool was_dropped);
  bool read_key(const TableRow& row, std::optional<std::size_t>& gap);
  bool passes(TableRow& row, const ColumnCondition& where);
  bool satisfies(const Cell& cell, const ColumnCondition& where);
  void add_transposed(const TableRow& row, bool is_kept);
  bool add_item_columns(const TableRow& row);
  void add_items(const TableRow& row);
  bool read_long(const TableRow& row);
  bool read_details(const TableRow& row, std::optional<ListPlace> item, RowDetails& details);
  bool has_list_of_details(const TableRow& row) const;
  void add_elements_with_details(const TableRow& row, const Cell& items);
  void add_cell(std::string_view column, const Cell& cell, bool is_category);

  bool is_yes(std::string_view column, std::string_view cell);
  void add_category(std::string_view column, std::string_view cell);
  void add(std::string_view item);
  void add_named(std::string_view item);

  const FileLayout& layout_;
  ItemScreen& screen_;
  DetailReader detail_reader_;
  std::vector<RowDetails> details_{1};  // of the row, or of each of its items
  std::size_t place_ = 0;
  std::string text_;  // the key, then the items; or if transposed, a key before each
  std::vector<std::size_t> ends_;
  std::string category_;
  std::string_view group_;
  bool is_in_second_column_ = false;
  ListSplitter lists_;
};

// The next two serve the fused paths for CSV too.

enum class Flag : std::uint8_t { kNo, kYes, kMissing };
// What a cell of a onehot table says under the name `column`. Throws RowError if it says neither.
Flag flag_of(std::string_view cell, std::string_view column, const FileLayout& layout);

// For a row of `size` cells that has text beyond the table's columns. `guard` is the cell of the
// layout's SurplusGuard as it was typed. Throws RowError if a column in use may have shifted.
void check_surplus(std::size_t size, std::string_view guard, const FileLayout& layout);

}  // namespace crop::internal
