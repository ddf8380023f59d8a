#include "input/arrow/key_runs.hpp"

#include <cstring>

#include "items/item.hpp"

namespace crop::internal {
namespace {

bool is_of_fixed_words(const ArrowColumn& column) {
  using enum ArrowColumn::Kind;
  const ArrowColumn::Kind kind = column.kind;
  return kind == kInteger || kind == kReal || kind == kCoded ||
         (kind >= kDate && kind <= kDuration);
}

// Sets `changes[i]` where the row first + i differs from the one before.
void mark_changes(const ArrowColumn& column, std::int64_t first, std::span<std::uint8_t> changes) {
  using enum ArrowColumn::Kind;
  const std::size_t count = changes.size();
  std::uint8_t* __restrict const marks = changes.data();
  const ArrowColumn::Kind kind = column.kind;
  if (is_of_fixed_words(column)) {
    return column.with_integers([&](const auto* values) {
      const auto* const before = values + first - 1;
      for (std::size_t at = 0; at < count; ++at) marks[at] |= before[at + 1] != before[at] ? 1 : 0;
    });
  }
  const bool is_text = kind == kText || kind == kTextView;
  TextRoom room;
  const auto key_at = [&](std::int64_t row) {
    return is_text ? column.bytes(row) : column.cell(row, room, true).text;
  };
  std::string_view before = key_at(first - 1);
  for (std::size_t at = 0; at < count; ++at) {
    const std::string_view key = key_at(first + static_cast<std::int64_t>(at));
    marks[at] |= key != before ? 1 : 0;
    before = key;
  }
}

}  // namespace

bool are_plain_keys(const PlacedBatch& batch, const KeyColumns& keys) {
  return std::ranges::all_of(keys, [&](std::size_t index) {
    const ArrowColumn& column = *batch.columns[index];
    return column.validity == nullptr && !column.has_lists();
  });
}

void find_run_starts(const TableSlice& slice, const KeyColumns& keys,
                     std::vector<std::uint32_t>& starts) {
  constexpr std::size_t kStrip = 2048;
  std::array<std::uint8_t, kStrip> changes;
  std::array<std::uint32_t, kStrip> found;
  starts.clear();
  for (std::size_t first = 1; first < slice.size(); first += kStrip) {
    const auto strip = std::span(changes).first(std::min(kStrip, slice.size() - first));
    const std::int64_t row = slice.begin + static_cast<std::int64_t>(first);
    // Free of branches, as runs end at random.
    const auto gather = [&](const auto& is_change) {
      std::size_t kept = 0;
      for (std::size_t at = 0; at < strip.size(); ++at) {
        found[kept] = static_cast<std::uint32_t>(first + at);
        kept += is_change(at) ? 1 : 0;
      }
      return kept;
    };
    std::size_t count = 0;
    if (keys.size() == 1 && is_of_fixed_words(slice.column(keys.front()))) {
      count = slice.column(keys.front()).with_integers([&](const auto* values) {
        const auto* const before = values + row - 1;
        return gather([before](std::size_t at) { return before[at + 1] != before[at]; });
      });
    } else {
      std::ranges::fill(strip, 0);
      for (const std::size_t index : keys) mark_changes(slice.column(index), row, strip);
      count = gather([&](std::size_t at) { return strip[at] != 0; });
    }
    starts.insert(starts.end(), found.begin(), found.begin() + count);
  }
}

bool run_goes_on(const TableSlice& before, const TableSlice& after, const KeyColumns& keys) {
  TextRoom room;
  return std::ranges::all_of(keys, [&](std::size_t index) {
    return before.column(index).cell(before.end - 1, room, true).text ==
           after.column(index).cell(after.begin, room, true).text;
  });
}

RunCensus::RunCensus(const FileLayout& layout, std::size_t memory,
                     std::optional<std::uint64_t> rows)
    : layout_(layout),
      numbers_(memory / 4 / sizeof(std::uint64_t)),
      hashes_(std::min<std::uint64_t>(memory / 4 * 3 / sizeof(std::uint32_t),
                                      2 * rows.value_or(UINT32_MAX) + 1)) {}

bool RunCensus::admits(const TableRows& rows) {
  const KeyColumns& keys = layout_.basket_columns;
  const bool may_miss_numbers = layout_.missing.may_have_numbers();
  std::vector<std::uint32_t> starts;
  TextRoom room;
  for (const TableSlice& slice : rows.slices) {
    find_run_starts(slice, keys, starts);
    if (&slice == rows.slices.data() || !run_goes_on((&slice)[-1], slice, keys))
      starts.push_back(0);
    const ArrowColumn& first = slice.column(keys.front());
    const bool are_numbers =
        keys.size() == 1 && first.kind == ArrowColumn::Kind::kInteger && !may_miss_numbers;
    for (const std::uint32_t start : starts) {
      const std::int64_t row = slice.begin + start;
      const auto number = are_numbers ? static_cast<std::uint64_t>(first.integer(row)) : UINT64_MAX;
      if (!(number / 64 < numbers_.size() ? admits_number(number) : admits_key(slice, row, room)))
        return false;
    }
  }
  return true;
}

bool RunCensus::admits_key(const TableSlice& slice, std::int64_t row, TextRoom& room) {
  room.clear();
  std::uint64_t hash = 0;
  for (const std::size_t index : layout_.basket_columns) {
    const std::string_view text = slice.column(index).cell(row, room).text;
    if (text.empty() || layout_.missing.judge(text) != MissingValues::Verdict::kValue) return false;
    const auto number = layout_.basket_columns.size() == 1 ? canonical_number(text) : std::nullopt;
    if (number && *number / 64 < numbers_.size()) return admits_number(*number);
    hash = item_hash(text, hash);
  }
  return admits_hash(hash);
}

bool RunCensus::admits_number(std::uint64_t number) {
  const std::uint64_t bit = std::uint64_t{1} << number % 64;
  return (std::atomic_ref(numbers_[number / 64]).fetch_or(bit, std::memory_order_relaxed) & bit) ==
         0;
}

bool RunCensus::admits_hash(std::uint64_t hash) {
  constexpr std::size_t kMostProbes = 256;  // more show that the table is nearly full
  const std::uint32_t mark = std::max<std::uint32_t>(static_cast<std::uint32_t>(hash), 1);
  std::size_t slot = (hash >> 32) * hashes_.size() >> 32;
  for (std::size_t probes = 0; probes < kMostProbes; ++probes) {
    std::uint32_t held = 0;
    if (std::atomic_ref(hashes_[slot]).compare_exchange_strong(held, mark)) return true;
    if (held == mark) return false;
    slot = slot + 1 == hashes_.size() ? 0 : slot + 1;
  }
  return false;
}

}  // namespace crop::internal
