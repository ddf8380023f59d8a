// A column in Arrow's memory layout, and its values as the cells that a file would have.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <string_view>
#include <utility>
#include <vector>

#include "input/rows/row.hpp"

namespace crop::internal {

// For the text and the value of the cells that have none of their own. It lasts until clear().
class TextRoom {
 public:
  char* take(std::size_t size) { return static_cast<char*>(pool_.allocate(size, 1)); }
  std::string_view keep(std::string_view text) {
    char* const copy = take(text.size() + 1);
    return {copy, text.copy(copy, text.size())};
  }
  const CellValue* keep(const CellValue& value) {
    return new (pool_.allocate(sizeof value, alignof(CellValue))) CellValue(value);
  }
  void clear() { pool_.release(); }

 private:
  std::array<char, 4096> first_;
  std::pmr::monotonic_buffer_resource pool_{first_.data(), first_.size()};
};

// Bounds what some rows of a column hold.
struct Extent {
  std::uint64_t values = 0;
  std::uint64_t bytes = 0;  // of text
};

// It owns no values. A nested column leads through `inner` to one column of plain values, so a
// structure of several fields is several of these. What reads a damaged one throws RowError.
struct ArrowColumn {
  enum class Kind : std::uint8_t {
    kNull,
    kTruth,
    kInteger,
    kReal,
    kDecimal,
    kDate,
    kTime,
    kTimestamp,
    kDuration,
    kText,
    kTextView,
    kBytes,  // of a fixed size, such as a UUID
    kOther,  // no item can be made of it
    // These have an inner column.
    kList,
    kListView,
    kFixedList,
    kField,
    kCoded,  // indices into a dictionary
    kRuns,
  };
  using Range = std::pair<std::int64_t, std::int64_t>;

  Kind kind = Kind::kNull;
  // `values` has `width` bytes for each value, offset, index or end of a run.
  const void* values = nullptr;
  int width = 0;
  bool is_signed = true;
  std::int64_t length = 0;
  std::int64_t offset = 0;
  const std::uint8_t* validity = nullptr;  // null if there are no nulls
  const void* const* data = nullptr;       // the further buffers
  // A decimal's digits after the point, a time's units in a second (a date's in a day), a fixed
  // list's size, or the number of a text view's buffers.
  std::int64_t scale = 0;
  std::shared_ptr<const ArrowColumn> inner = {};
  Extent largest = {};       // of one of the inner values, for kCoded and kRuns
  bool had_numbers = false;  // text, some of which came as integers
  bool is_binary = false;    // text that need not be UTF-8
  bool is_ordered = false;   // a dictionary whose values rise
  std::optional<TimeZone> zone = {};

  // Calls visit() with `values` as an array of integers, from the first of this column.
  template <class Visit>
  decltype(auto) with_integers(const Visit& visit) const {
    const auto as = [&]<class T>(T) { return visit(static_cast<const T*>(values) + offset); };
    if (width == 8) return is_signed ? as(std::int64_t{}) : as(std::uint64_t{});
    if (width == 4) return is_signed ? as(std::int32_t{}) : as(std::uint32_t{});
    if (width == 2) return is_signed ? as(std::int16_t{}) : as(std::uint16_t{});
    return is_signed ? as(std::int8_t{}) : as(std::uint8_t{});
  }
  std::int64_t integer(std::int64_t row) const {
    return with_integers(
        [row](const auto* array) { return static_cast<std::int64_t>(array[row]); });
  }
  bool is_null(std::int64_t row) const { return validity != nullptr && !bit(validity, row); }
  bool bit(const void* bits, std::int64_t row) const {
    return (static_cast<const std::uint8_t*>(bits)[(offset + row) / 8] >> (offset + row) % 8 & 1) !=
           0;
  }

  bool has_lists() const;
  // The column of plain values.
  const ArrowColumn& leaf() const;
  // The rows of `inner` that a row stands for.
  Range inner_rows(std::int64_t row) const;
  Extent extent(std::int64_t begin, std::int64_t end) const;

  // Of a row of text, as they are stored.
  std::string_view bytes(std::int64_t row) const;
  // For a column without lists. Bytes that are text are trimmed, unless they are a key.
  Cell cell(std::int64_t row, TextRoom& room, bool is_key = false) const;
  // The values of an ordered category, or none.
  std::vector<std::string> ranked_values() const;
  // For any column: appends all the values of a row, with an empty cell for each null.
  void append_cells(std::int64_t row, TextRoom& room, std::vector<Cell>& cells,
                    ListPlace place = {}) const;
};

Cell::Type cell_type_of(const ArrowColumn& column);

}  // namespace crop::internal
