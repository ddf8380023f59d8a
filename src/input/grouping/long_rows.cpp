#include "input/grouping/long_rows.hpp"

#include <fmt/format.h>

#include <cstring>

#include "input/text/word_scan.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// A copy of a fixed size is no call and no branch. Both sides have room for it.
char* copy_cell(std::string_view cell, char* to) {
  constexpr std::size_t kUsual = 32;
  std::memcpy(to, cell.data(), kUsual);
  if (cell.size() > kUsual) std::memcpy(to, cell.data(), cell.size());
  return to + cell.size();
}

std::string_view take_if_there(CsvRow row, std::size_t column) {
  return column < row.size() ? row.take(column) : std::string_view();
}

}  // namespace

IncompleteRows LongRowParser::parse(TextChunk& chunk, const FileLayout& layout) {
  joined_key_.discard_and_fit(chunk.text().size());
  fragment_.discard_and_fit(sizeof(FragmentHeader) + chunk.text().size());
  IncompleteRows incomplete;
  for_each_row(chunk, chunk.text(), layout.delimiter, layout.header_row, [&](CsvRow row) {
    row.check_width(layout.width);
    const std::string_view key = key_of(row, layout);
    const std::string_view item = take_if_there(row, layout.item_column);
    if (item.size() > kMaxItemLength) {
      row.fail(fmt::format("an item is longer than {} bytes", kMaxItemLength));
    }
    if (!key.empty() && !item.empty()) [[likely]] {
      add(key, item);
    } else if (!row.is_blank() && incomplete.count++ == 0) {
      incomplete.first = fmt::format("{}:{}", chunk.file_name(), chunk.line_of(row.text().data()));
    }
  });
  end_fragment();
  return incomplete;
}

// Empty if any of its cells is.
inline std::string_view LongRowParser::key_of(CsvRow row, const FileLayout& layout) {
  if (layout.basket_columns.size() == 1) return take_if_there(row, layout.basket_columns.front());
  char* end = joined_key_.data();
  for (const std::size_t column : layout.basket_columns) {
    const std::string_view cell = take_if_there(row, column);
    if (cell.empty()) return {};
    end = copy_cell(cell, end);
    *end++ = kPackedWordEnd;
  }
  return {joined_key_.data(), end};
}

inline void LongRowParser::add(std::string_view key, std::string_view item) {
  char* const key_start = fragment_.data() + sizeof(FragmentHeader);
  if (key != std::string_view(key_start, key_size_)) {
    end_fragment();
    next_ = copy_cell(key, key_start);
    key_size_ = key.size();
    hash_ = static_cast<std::uint32_t>(item_hash(key, 0));
  }
  next_ = copy_cell(item, next_);
  *next_++ = kPackedWordEnd;
}

void LongRowParser::end_fragment() {
  if (key_size_ == 0) return;
  const char* items = fragment_.data() + sizeof(FragmentHeader) + key_size_;
  const FragmentHeader header{hash_, static_cast<std::uint32_t>(key_size_),
                              static_cast<std::uint32_t>(next_ - items)};
  std::memcpy(fragment_.data(), &header, sizeof header);
  dealer_.deal(Fragment(fragment_.data()));
  key_size_ = 0;
}

}  // namespace crop::internal
