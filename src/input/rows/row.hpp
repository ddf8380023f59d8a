// A row of typed cells: what every container gives, and all that a layout sees.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/findings.hpp"
#include "input/rows/list_place.hpp"
#include "input/rows/time_text.hpp"

namespace crop::internal {

// What a typed container knows of a cell beyond its text.
struct CellValue {
  std::optional<double> number = {};  // to the last bit; of a duration, the number that was stored
  Time time = {};
};

struct Cell {
  // kText is also the type of each cell in a container that has no types.
  enum class Type : std::uint8_t {
    kText,
    kNumber,
    kTruth,
    kTime,
    kTimeOfDay,
    kDuration,
    kBytes,
    kList
  };

  // Trimmed UTF-8 without NUL, spelled as it would be as an item. Empty for a null and for a list.
  std::string_view text;
  Type type = Type::kText;
  std::span<Cell> elements = {};     // of a list; none is itself a list
  ListPlace place = {};              // of an element; those of one list rise
  const CellValue* value = nullptr;  // each cell that has_time() has one

  std::optional<double> number() const { return value != nullptr ? value->number : std::nullopt; }
  // An empty list is not null, but it is empty.
  bool is_null() const { return text.empty() && type != Type::kList; }
  bool is_empty() const { return text.empty() && elements.empty(); }
  bool has_time() const { return type >= Type::kTime && type <= Type::kDuration; }

  // The elements of a list, or else the cell itself.
  std::span<const Cell> values() const {
    return type == Type::kList ? elements : std::span<const Cell>(this, 1);
  }
};

struct NamedCell {
  std::string_view column;
  Cell cell;
};

// It and its text last only while it is being visited.
struct TableRow {
  std::span<Cell> cells;
  std::size_t place = 0;        // in its chunk, which turns that into a line for messages
  std::string_view typed = {};  // as in the file, where the container keeps that
  // Under keys that the sample did not have.
  std::span<const NamedCell> late_cells = {};
  // In a sparse row: the columns whose cells may be other than zero.
  std::optional<std::span<const std::uint32_t>> stated = {};

  const Cell& cell(std::size_t column) const {
    static constexpr Cell kEmpty{};
    return column < cells.size() ? cells[column] : kEmpty;
  }
};

struct DeclaredColumn {
  std::string name;
  Cell::Type type = Cell::Type::kText;
  std::vector<std::string> values = {};  // all that it may hold, where that is declared
  std::vector<std::string> ranked = {};  // the values of an ordered category, from the lowest
};

// What a container knows of its rows before it has read one.
struct RowSchema {
  std::span<const DeclaredColumn> columns = {};  // if there are none, a row may be the header
  bool is_declared = false;                      // the types and values too, and not just the names
  bool rows_are_baskets = false;
  bool omits_last_cells = false;  // where they are empty
};

// Columns count from 0, and a row may have any number.
class ColumnSet {
 public:
  static ColumnSet all() { return ColumnSet().complement(); }

  bool has(std::size_t column) const { return column < listed_.size() ? listed_[column] : rest_; }
  bool is_empty() const { return listed_.empty() && !rest_; }
  // Whether it has all the columns after some point.
  bool is_endless() const { return rest_; }

  void add(std::size_t column) {
    if (column >= listed_.size()) listed_.resize(column + 1, rest_);
    listed_[column] = true;
  }
  void add_from(std::size_t column) {
    listed_.resize(column, rest_);
    rest_ = true;
  }
  ColumnSet complement() const {
    ColumnSet others = *this;
    others.listed_.flip();
    others.rest_ = !rest_;
    return others;
  }

 private:
  std::vector<bool> listed_;
  bool rest_ = false;
};

}  // namespace crop::internal
