#include "input/grouping/long_rows.hpp"

#include <fmt/format.h>

#include <cstring>

#include "input/layouts/csv_parsers.hpp"
#include "input/text/word_scan.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// A copy of a fixed size is no call and no branch. Both sides have room for it.
char* copy_cell(std::string_view cell, char* to) {
  constexpr std::size_t kUsual = RowReader::kOverrun;
  std::memcpy(to, cell.data(), kUsual);
  if (cell.size() > kUsual) std::memcpy(to, cell.data(), cell.size());
  return to + cell.size();
}

// Most keys fit in one word, and comparing those is no call. Both sides have room for it.
inline bool is_same_key(std::string_view key, std::string_view other) {
  if (key.size() != other.size()) return false;
  if (key.size() > sizeof(std::uint64_t)) return key == other;
  std::uint64_t word = 0;
  std::uint64_t other_word = 0;
  std::memcpy(&word, key.data(), sizeof word);
  std::memcpy(&other_word, other.data(), sizeof other_word);
  return (word ^ other_word) << 8 * (sizeof word - key.size()) == 0;
}

inline std::string_view take_if_there(CsvRow row, std::size_t column) {
  return column < row.size() ? row.take(column) : "";
}

// Rare, and so kept out of the loop over rows.
[[gnu::noinline]] bool is_missing_cell(std::string_view cell, std::size_t place,
                                       ItemScreen& screen) {
  return screen.present(cell, place).size() < cell.size();
}

}  // namespace

// Empty if any of its cells is.
template <class Take>
inline std::string_view LongRowParser::key_of(const std::vector<std::size_t>& columns, Take take) {
  if (columns.size() == 1) return take(columns.front());
  char* end = joined_key_.data();
  for (const std::size_t column : columns) {
    const std::string_view cell = take(column);
    if (cell.empty()) return {};
    end = copy_cell(cell, end);
    *end++ = kPackedWordEnd;
  }
  return {joined_key_.data(), end};
}

void LongRowParser::parse(TextChunk& chunk, const ParseContext& context) {
  fragment_.discard_and_fit(sizeof(FragmentHeader) + chunk.text().size());
  if (const std::optional<char> delimiter = context.fused_delimiter()) {
    parse_csv(chunk, context, *delimiter);
  } else {
    context.read_rows(chunk, [&](const RowReader& row, std::size_t /*place*/) { add_row(row); });
  }
  end_fragment();
}

void LongRowParser::parse_csv(TextChunk& chunk, const ParseContext& context, char delimiter) {
  const FileLayout& layout = context.layout;
  joined_key_.discard_and_fit(chunk.text().size());
  ItemScreen screen = context.make_screen();
  for_each_row(chunk, chunk.text(), delimiter, layout.header_row, [&](CsvRow row) {
    if (row.size() > layout.width) [[unlikely]] {
      check_csv_surplus(row, layout, screen);
    }
    bool is_missing = false;
    const auto take = [&](std::size_t column) {
      const std::string_view cell = take_if_there(row, column);
      if (layout.missing.may_have(cell)) [[unlikely]] {
        is_missing |= is_missing_cell(cell, row.place(), screen);
      }
      return cell;
    };
    const std::string_view key = key_of(layout.basket_columns, take);
    const std::string_view item = take(layout.item_column);
    if (item.size() > kMaxItemLength) {
      row.fail(fmt::format("an item is longer than {} bytes", kMaxItemLength));
    }
    if (key.empty() || item.empty()) [[unlikely]] {
      if (!row.is_blank()) screen.findings().add(Oddity::kIncompleteRow, row.place());
    } else if (!is_missing) [[likely]] {
      add(key, item);
    }
  });
  context.keep_findings(screen, chunk);
}

// Names may be longer than the text that they stand for, so here a fragment can fill its buffer.
void LongRowParser::add_row(const RowReader& row) {
  for (std::size_t index = 0; index < row.item_count(); ++index) {
    const std::size_t needed =
        sizeof(FragmentHeader) + row.key().size() + row.item(index).size() + 1;
    if (key_size_ == 0 || next_ + needed > fragment_.data() + fragment_.size()) {
      end_fragment();
      fragment_.discard_and_fit(needed);
    }
    add(row.key(), row.item(index));
  }
}

inline void LongRowParser::add(std::string_view key, std::string_view item) {
  char* const key_start = fragment_.data() + sizeof(FragmentHeader);
  if (!is_same_key(key, {key_start, key_size_})) {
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
