#include "input/grouping/long_rows.hpp"

#include <endian.h>
#include <fmt/format.h>

#include <cstring>

#include "base/plain_bytes.hpp"
#include "input/layouts/csv_parsers.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kLongestPeriod = 16;

// The fragments of a huge basket go through a sort, which holds each of them whole.
constexpr std::size_t kLongRun = 2 * kKiB;

// A copy of a fixed size is no call and no branch. Both sides have room for it.
char* copy_cell(std::string_view cell, char* to) {
  constexpr std::size_t kUsual = RowReader::kOverrun;
  std::memcpy(to, cell.data(), kUsual);
  if (cell.size() > kUsual) std::memcpy(to, cell.data(), cell.size());
  return to + cell.size();
}

// The item's digits are checked and added up side by side in one word.
inline char* put_code(std::string_view item, char* to) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  auto lanes = value_at<std::uint64_t>(item.data());
  const bool is_short = item.size() <= kCodedDigits && (item.front() != '0' || item.size() == 1);
  lanes = (le64toh(lanes) ^ '0' * kEachByte) << (64 - 8 * item.size()) % 64;
  const bool is_number = is_short && ((lanes | (lanes + 0x76 * kEachByte)) & 0x80 * kEachByte) == 0;
  lanes = (lanes * 10 + (lanes >> 8)) & 0x00FF'00FF'00FF'00FF;
  lanes = (lanes * 100 + (lanes >> 16)) & 0x0000'FFFF'0000'FFFF;
  const bool is_long = item.size() >= kNumberCode;
  const std::uint32_t code = htole32(
      static_cast<std::uint32_t>(is_number ? (lanes * 10000 + (lanes >> 32)) << 8 | kNumberCode
                                           : item.size() << (is_long ? 8 : 0)));
  std::memcpy(to, &code, sizeof code);
  return is_number ? to + sizeof code : copy_cell(item, to + (is_long ? 3 : 1));
}

inline std::string_view take_if_there(const CsvRow& row, std::size_t column) {
  return column < row.size() ? row.take(column) : "";
}

// Rare, and so kept out of the loop over rows.
[[gnu::noinline]] bool is_missing_cell(std::string_view cell, std::size_t place,
                                       ItemScreen& screen) {
  return screen.present(cell, place).size() < cell.size();
}

[[gnu::noinline]] void note_incomplete(const CsvRow& row, bool lacks_item, const FileLayout& layout,
                                       ItemScreen& screen) {
  if (row.is_blank()) return;
  std::size_t gap = layout.item_columns.front().index;
  for (const std::size_t column : layout.basket_columns) {
    const bool is_empty = column >= row.size() ||
                          row.typed(column).find_first_not_of(" \t\"") == std::string_view::npos;
    if (is_empty && !lacks_item) gap = column;
  }
  screen.findings().add(Oddity::kIncompleteRow, row.place(), condition_against(gap));
}

}  // namespace

// Empty if any of its cells is.
template <class Take>
inline std::string_view LongRowParser::key_of(const std::vector<std::size_t>& columns, Take take) {
  if (columns.size() == 1) return take(columns.front());
  char* end = joined_key_.data();
  if (columns.empty()) end += kWholeLog.copy(end, kWholeLog.size());
  for (const std::size_t column : columns) {
    const std::string_view cell = take(column);
    if (cell.empty()) return {};
    end = copy_cell(cell, end);
    *end++ = kKeyPartEnd;
  }
  return {joined_key_.data(), end};
}

// `cell` is that of --by.
inline std::string_view LongRowParser::key_in_group(std::string_view key, std::string_view cell,
                                                    const Time& time) {
  if (layout_->group_period) {
    const std::int64_t day = time.seconds - time.time_of_day().seconds;
    if (day_ != day || time.kind == Time::Kind::kSpan)
      period_ = name_of_period(time, *layout_->group_period);
    day_ = day;
    cell = period_;
  }
  key_in_group_.discard_and_fit(key.size() + 1 + cell.size());
  char* const end = std::ranges::copy(key, key_in_group_.data()).out;
  *end = kKeyPartEnd;
  return {key_in_group_.data(), std::ranges::copy(cell, end + 1).out};
}

void LongRowParser::parse(TextChunk& chunk, const ParseContext& context, std::uint64_t index) {
  chunk_ = &chunk;
  layout_ = &context.layout;
  cursor_ = {};
  file_ = static_cast<std::uint32_t>(context.file_index);
  place_in_input_ = index << 32;
  // A row has a key and two separators beside its item, so a code at most doubles it.
  fragment_.discard_and_fit(sizeof(FragmentHeader) + 2 * chunk.text().size() + kLongestPeriod);
  if (context.can_fuse()) {
    form_.is_stamped() || form_.is_timed ? parse_csv<true>(chunk, context)
                                         : parse_csv<false>(chunk, context);
  } else {
    context.read_rows(chunk, [&](const RowReader& row, std::size_t place) { add_row(row, place); });
  }
  end_fragment();
}

template <bool kHasDetails>
void LongRowParser::parse_csv(TextChunk& chunk, const ParseContext& context) {
  const FileLayout& layout = context.layout;
  joined_key_.discard_and_fit(chunk.text().size() + kWholeLog.size());
  ItemScreen screen = context.make_screen(chunk);
  DetailReader detail_reader(layout, screen.findings());
  RowDetails details;
  const bool is_stamped = kHasDetails && form_.is_stamped();
  const bool has_groups = form_.has_groups;
  // Times that count a unit need only a multiplication, once the first has been read in full.
  const bool has_only_a_time =
      is_stamped && form_.has_only_times() && !has_groups && !layout.time_of_day;
  const Duration unit = has_only_a_time ? layout.time->scale.format.unit() : 0;
  std::uint64_t units_end = 0;
  const auto add_whole_row = [&](const CsvRow& row, std::string_view key, std::string_view item) {
    std::string_view time;
    if (kHasDetails && unit != 0) {
      time = take_if_there(row, layout.time->index);
      if (const std::uint64_t units = canonical_number(time).value_or(UINT64_MAX);
          units < units_end)
        return add_timed(key, item, static_cast<Instant>(units) * unit, row.place());
      units_end = (INT64_MAX - kNanosecondsInSecond) / unit;
    }
    const auto cell_in = [&](std::size_t column) {
      return Cell{unit != 0 ? time : take_if_there(row, column)};
    };
    if (kHasDetails && !detail_reader.read(cell_in, row.place(), details)) return;
    if (has_groups) {
      const std::string_view cell =
          layout.group_column ? take_if_there(row, *layout.group_column) : "";
      const bool is_missing = layout.missing.may_have(cell) && layout.missing.has(cell);
      key = key_in_group(key, is_missing ? "" : cell, details.time);
    }
    is_stamped ? add_stamped(key, item, details, row.place()) : add(key, item);
  };
  const std::size_t item_column = layout.item_columns.front().index;
  context.read_csv(chunk, [&](const CsvRow& row) {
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
    const std::string_view item = take(item_column);
    if (item.size() > kMaxItemLength) {
      throw RowError(fmt::format("an item is longer than {} bytes", kMaxItemLength));
    }
    if (key.empty() || item.empty()) [[unlikely]] {
      note_incomplete(row, item.empty(), layout, screen);
    } else if (!is_missing) [[likely]] {
      add_whole_row(row, key, item);
    }
  });
}

// Names may be longer than the text that they stand for, so here a fragment can fill its buffer.
void LongRowParser::add_row(const RowReader& row, std::size_t place) {
  const fmt::format_int own_key(layout_->is_basket_a_row() ? ++place_in_input_ : 0);
  for (std::size_t index = 0; index < row.item_count(); ++index) {
    std::string_view key = row.key(index);
    if (form_.has_groups) {
      key = key_in_group(layout_->is_basket_a_row() ? own_key.c_str() : key, row.group(),
                         row.details(index).time);
    }
    if (form_.is_stamped()) {
      add_stamped(key, row.item(index), row.details(index), place);
      continue;
    }
    const std::size_t needed =
        sizeof(FragmentHeader) + key.size() + row.item(index).size() + kLongestCode;
    if (key_size_ == 0 || next_ + needed > fragment_.data() + fragment_.size()) {
      end_fragment();
      fragment_.discard_and_fit(needed);
    }
    add(key, row.item(index));
  }
}

inline void LongRowParser::add(std::string_view key, std::string_view item) {
  char* const key_start = fragment_.data() + sizeof(FragmentHeader);
  if (!is_same_key(key, {key_start, key_size_})) {
    end_fragment();
    begin_fragment(key);
  }
  next_ = put_code(item, next_);
}

inline void LongRowParser::add_timed(std::string_view key, std::string_view item, Instant time,
                                     std::size_t place) {
  const char* const key_start = fragment_.data() + sizeof(FragmentHeader);
  const bool goes_on = time == details_.instant && is_same_key(key, {key_start, key_size_}) &&
                       (dealer_ != nullptr || place == row_place_) && details_.rivals.empty() &&
                       next_ + item.size() < key_start + key_size_ + kLongRun;
  if (!goes_on) {
    end_fragment();
    if (!details_.rivals.empty()) details_.rivals.clear();
    details_.instant = time;
    row_place_ = place;
    fragment_.discard_and_fit(sizeof(FragmentHeader) + key.size() + sizeof(Stamp) + item.size() +
                              kLongRun);
    begin_fragment(key);
    const std::uint64_t rank = instant_key(time);
    *next_ = Stamp::kBare;
    std::memcpy(next_ + 1, &rank, sizeof rank);
    next_ += 1 + sizeof rank;
  }
  next_ = put_code(item, next_);
}

void LongRowParser::add_stamped(std::string_view key, std::string_view item,
                                const RowDetails& details, std::size_t place) {
  if (form_.has_only_times() && details.rivals.empty())
    return add_timed(key, item, details.instant, place);
  char* const key_start = fragment_.data() + sizeof(FragmentHeader);
  const bool goes_on =
      is_same_key(key, {key_start, key_size_}) && details.weight == details_.weight &&
      details.value == details_.value && details.instant == details_.instant &&
      details.order == details_.order && (dealer_ != nullptr || place == row_place_) &&
      details.rivals == details_.rivals && next_ + item.size() < key_start + key_size_ + kLongRun;
  if (!goes_on) {
    end_fragment();
    details_.weight = details.weight;
    details_.value = details.value;
    has_met_rivals_ |= !details.rivals.empty();
    if (!details.rivals.empty() || !details_.rivals.empty()) details_.rivals = details.rivals;
    if (!details.order.empty()) details_.order = details.order;
    details_.instant = details.instant;
    if (details.weight != 0) latest_ = std::max(latest_, details.instant);
    row_place_ = place;
    rank_.clear();
    if (form_.is_timed) append_instant_key(details.instant, rank_);
    rank_ += details.order;
    if (!form_.has_only_times()) rank_ += bytes_of_value(htobe64(++place_in_input_));
    const std::string line =
        form_.has_weights || !details.rivals.empty() ? chunk_->line_name(place, cursor_) : "";
    const Stamp stamp{rank_, details.rivals, details.value, details.weight, file_, line};
    fragment_.discard_and_fit(sizeof(FragmentHeader) + key.size() + stamp.most_bytes() +
                              item.size() + kLongestCode + kLongRun);
    begin_fragment(key);
    next_ = stamp.store(next_, form_);
  }
  next_ = put_code(item, next_);
}

inline void LongRowParser::begin_fragment(std::string_view key) {
  next_ = copy_cell(key, fragment_.data() + sizeof(FragmentHeader));
  key_size_ = key.size();
  // Values are added up in the order of these hashes, which must be that of a run with --where.
  if (form_.has_groups && form_.has_values) key = key.substr(0, key.rfind(kKeyPartEnd));
  hash_ = static_cast<std::uint32_t>(item_hash(key, 0));
}

void LongRowParser::end_fragment() {
  if (key_size_ == 0) return;
  const char* items = fragment_.data() + sizeof(FragmentHeader) + key_size_;
  const FragmentHeader header{hash_, static_cast<std::uint32_t>(key_size_),
                              static_cast<std::uint32_t>(next_ - items)};
  std::memcpy(fragment_.data(), &header, sizeof header);
  const Fragment fragment(fragment_.data());
  dealer_ != nullptr ? dealer_->deal(fragment) : take_(fragment, row_place_);
  key_size_ = 0;
}

}  // namespace crop::internal
