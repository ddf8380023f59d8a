#include "input/arrow/column.hpp"

#include <cmath>
#include <cstring>

#include "base/decimal.hpp"
#include "input/arrow/typed_cells.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

using ArrowKind = ArrowColumn::Kind;

[[noreturn]] void throw_damaged_column() {
  throw RowError("the column is damaged: an offset or an index is out of range");
}

// As decoding and trimming leave a cell of a file.
std::string_view as_in_a_file(std::string_view text, TextRoom& room) {
  bool is_plain = true;
  for (const char byte : text) is_plain &= static_cast<signed char>(byte) > 0;
  if (is_plain) [[likely]] {
    return trim(text);
  }
  if (text.find('\0') != std::string_view::npos) throw RowError("a string holds a NUL character");
  if (utf8_prefix(text) < text.size()) throw RowError("a string is not UTF-8");
  if (!text.starts_with(kUtf8Mark) && text.find(kNoBreakSpace) == std::string_view::npos)
    return trim(text);
  std::string decoded;
  append_as_utf8(text, decoded);
  return trim(room.keep(decoded));
}

std::string_view integer_text(std::int64_t value, bool is_signed, TextRoom& room) {
  constexpr std::size_t kMostCharacters = 24;
  char* const start = room.take(kMostCharacters);
  const bool is_negative = is_signed && value < 0;
  const auto bits = static_cast<std::uint64_t>(value);
  *start = '-';
  return {start, put_decimal(is_negative ? 0 - bits : bits, start + (is_negative ? 1 : 0))};
}

// Older programs store their strings as bytes.
bool is_plain_text(std::string_view bytes, bool is_key) {
  const auto is_control = [](char byte) { return byte >= 0 && byte < ' ' && !is_space(byte); };
  const std::string_view inner = trim(bytes);
  const auto padding = std::ranges::count(bytes, ' ') - std::ranges::count(inner, ' ');
  return inner.size() + (is_key ? 0 : padding) == bytes.size() &&
         std::ranges::none_of(inner, is_control) && utf8_prefix(inner) == inner.size();
}

// The run that holds a row. The ends of the runs are in `values`, and `scale` counts them.
std::int64_t run_of(const ArrowColumn& column, std::int64_t row) {
  return column.with_integers([&](const auto* shifted) {
    const auto* ends = shifted - column.offset;
    const auto is_before = [&](auto end) {
      return static_cast<std::int64_t>(end) <= column.offset + row;
    };
    return std::partition_point(ends, ends + column.scale, is_before) - ends;
  });
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): importing limits the depth
bool ArrowColumn::has_lists() const {
  return (kind >= Kind::kList && kind <= Kind::kFixedList) || (inner && inner->has_lists());
}

const ArrowColumn& ArrowColumn::leaf() const { return inner ? inner->leaf() : *this; }

ArrowColumn::Range ArrowColumn::inner_rows(std::int64_t row) const {
  std::int64_t first = offset + row;
  std::int64_t count = 1;
  if (kind == Kind::kCoded) {
    first = integer(row);
  } else if (kind == Kind::kList) {
    first = integer(row);
    if (first < 0 || integer(row + 1) < first) throw_damaged_column();
    count = integer(row + 1) - first;
  } else if (kind == Kind::kListView) {
    first = integer(row);
    count = ArrowColumn{.values = data[0], .width = width, .offset = offset}.integer(row);
  } else if (kind == Kind::kFixedList) {
    first *= count = scale;
  } else if (kind == Kind::kRuns) {
    first = run_of(*this, row);
  }
  if (first < 0 || count < 0 || first > inner->length - count) throw_damaged_column();
  return {first, first + count};
}

Extent ArrowColumn::extent(std::int64_t begin, std::int64_t end) const {
  if (begin >= end) return {};
  const auto rows = static_cast<std::uint64_t>(end - begin);
  Extent sum{rows, 0};
  switch (kind) {
    case Kind::kText:
      if (integer(begin) < 0 || integer(end) < integer(begin)) throw_damaged_column();
      return {rows, static_cast<std::uint64_t>(integer(end) - integer(begin))};
    case Kind::kTextView:
      for (std::int64_t row = begin; row < end; ++row) {
        const std::uint32_t size = static_cast<const std::uint32_t*>(values)[4 * (offset + row)];
        sum.bytes += is_null(row) ? 0 : size;
      }
      return sum;
    case Kind::kListView:
      for (std::int64_t row = begin; row < end; ++row) {
        const auto [first, last] = is_null(row) ? Range() : inner_rows(row);
        const Extent part = inner->extent(first, last);
        sum = {sum.values + part.values, sum.bytes + part.bytes};
      }
      return sum;
    case Kind::kList:
    case Kind::kFixedList:
    case Kind::kField:
      if (kind == Kind::kList) {
        // Then no row reaches beyond the first and the last.
        const bool rises = with_integers([&](const auto* offsets) {
          return std::is_sorted(offsets + begin, offsets + end + 1);
        });
        if (!rises) throw_damaged_column();
      }
      sum = inner->extent(inner_rows(begin).first, inner_rows(end - 1).second);
      return {std::max(sum.values, rows), sum.bytes};
    case Kind::kCoded:
    case Kind::kRuns:
      return {rows * largest.values, rows * largest.bytes};
    default:
      return sum;
  }
}

std::string_view ArrowColumn::bytes(std::int64_t row) const {
  if (kind == Kind::kText) {
    const std::int64_t begin = integer(row);
    const std::int64_t end = integer(row + 1);
    if (begin < 0 || end < begin || end > integer(length)) throw_damaged_column();
    return {static_cast<const char*>(data[0]) + begin, static_cast<std::size_t>(end - begin)};
  }
  const char* const place = static_cast<const char*>(values) + (offset + row) * width;
  if (kind != Kind::kTextView) return {place, static_cast<std::size_t>(width)};
  constexpr std::uint32_t kLongestInPlace = 12;
  struct {
    std::uint32_t size, prefix, buffer, start;
  } view{};
  std::memcpy(&view, place, sizeof view);
  if (view.size <= kLongestInPlace) return {place + sizeof view.size, view.size};
  const auto* sizes = static_cast<const std::int64_t*>(data[scale]);
  if (view.buffer >= scale || std::int64_t{view.start} + view.size > sizes[view.buffer])
    throw_damaged_column();
  return {static_cast<const char*>(data[view.buffer]) + view.start, view.size};
}

Cell ArrowColumn::cell(std::int64_t row, TextRoom& room, bool is_key) const {
  if (is_null(row)) return {};
  switch (kind) {
    case Kind::kNull:
      return {};
    case Kind::kText:
    case Kind::kTextView:
      if (is_binary && !is_plain_text(bytes(row), is_key)) return typed_cell(*this, row, room);
      return {as_in_a_file(bytes(row), room)};
    case Kind::kInteger:
      return {integer_text(integer(row), is_signed, room), Cell::Type::kNumber};
    case Kind::kTruth:
      return {bit(values, row) ? "true" : "false", Cell::Type::kTruth};
    case Kind::kOther:
      throw RowError("no item can be made of a value of this type");
    default:
      if (inner) return inner->cell(inner_rows(row).first, room, is_key);
      return typed_cell(*this, row, room);
  }
}

std::vector<std::string> ArrowColumn::ranked_values() const {
  if (!is_ordered) return inner ? inner->ranked_values() : std::vector<std::string>();
  std::vector<std::string> all;
  TextRoom room;
  for (std::int64_t row = 0; row < inner->length && !inner->has_lists(); ++row, room.clear())
    all.emplace_back(inner->cell(row, room).text);
  return all;
}

void ArrowColumn::append_cells(std::int64_t row, TextRoom& room, std::vector<Cell>& cells,
                               ListPlace place) const {
  if (!inner || is_null(row)) {
    cells.emplace_back(cell(row, room)).place = place;
    return;
  }
  const bool is_list = kind >= Kind::kList && kind <= Kind::kFixedList;
  const auto [first, end] = inner_rows(row);
  for (std::int64_t at = first; at < end; ++at)
    inner->append_cells(at, room, cells, is_list ? place.inside(at - first) : place);
}
// NOLINTEND(misc-no-recursion)

Cell::Type cell_type_of(const ArrowColumn& column) {
  if (column.has_lists()) return Cell::Type::kList;
  const ArrowKind kind = column.leaf().kind;
  if (kind == ArrowKind::kTruth) return Cell::Type::kTruth;
  if (kind >= ArrowKind::kInteger && kind <= ArrowKind::kDecimal) return Cell::Type::kNumber;
  if (kind == ArrowKind::kDate || kind == ArrowKind::kTimestamp) return Cell::Type::kTime;
  if (kind == ArrowKind::kTime) return Cell::Type::kTimeOfDay;
  return kind == ArrowKind::kDuration ? Cell::Type::kDuration : Cell::Type::kText;
}

}  // namespace crop::internal
