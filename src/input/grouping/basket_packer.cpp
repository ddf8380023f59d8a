#include "input/grouping/basket_packer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "input/grouping/packed_baskets.hpp"
#include "input/text/utf8.hpp"
#include "input/text/word_scan.hpp"

namespace crop::internal {

void BasketPacker::add(Fragment fragment, bool is_huge, ChainWriter& baskets) {
  std::string_view items = fragment.items();
  const Stamp stamp = Stamp::take(items, form_);
  if (fragment.key() != rows_.key) {
    end_basket(baskets);
    rows_.key = fragment.key();
    is_skipped_ = stamp.weight == 0;
    if (form_.has_weights && !is_skipped_) PackedNumber::write(stamp.weight, baskets);
  }
  if (form_.has_weights) compare_weight(stamp);
  if (is_skipped_) return;
  const bool condenses = is_huge && !form_.in_pieces;
  if (!condenses && !form_.has_values) return baskets.append(items);
  while (!items.empty()) {
    const std::string_view item = items.substr(0, items.find(kPackedWordEnd) + 1);
    items.remove_prefix(item.size());
    condenses ? condense(item, stamp.value) : write_item(item, stamp.value, baskets);
  }
}

void BasketPacker::compare_weight(const Stamp& stamp) {
  const auto precedes = [&](const WeightClash::Row& row) {
    return row.place.empty() || stamp.place() < row.place;
  };
  const auto row = [&] {
    return WeightClash::Row{std::string(stamp.place()), stamp.weight, stamp.file,
                            std::string(stamp.line)};
  };
  const bool differs = !rows_.first.place.empty() && stamp.weight != rows_.first.weight;
  if (precedes(rows_.first)) {
    if (differs) rows_.other = std::move(rows_.first);
    rows_.first = row();
  } else if (differs && precedes(rows_.other)) {
    rows_.other = row();
  }
}

void BasketPacker::condense(std::string_view item, double value) {
  constexpr std::size_t kNodeShare = 48;  // a node takes twice this
  const std::uint64_t place = places_++;
  if (const auto known = condensed_.find(item); known != condensed_.end()) {
    known->second.last = place;
    known->second.value += value;
    return;
  }
  condensed_.emplace(item, Repeats{place, place, value});
  condensed_bytes_ += item.size() + kNodeShare;
  if (condensed_bytes_ > max_basket_bytes_) throw LimitError(too_many_items(rows_.key));
}

void BasketPacker::write_condensed(ChainWriter& baskets) {
  std::vector<std::pair<std::uint64_t, const decltype(condensed_)::value_type*>> places;
  for (const auto& entry : condensed_) {
    const auto [first, last, value] = entry.second;
    places.emplace_back(first, &entry);
    if (form_.keeps_order && last != first) places.emplace_back(last, &entry);
  }
  std::ranges::sort(places);
  for (const auto& [place, entry] : places) write_item(entry->first, entry->second.value, baskets);
  condensed_.clear();
  condensed_bytes_ = 0;
}

void BasketPacker::write_item(std::string_view item, double value, ChainWriter& baskets) const {
  if (form_.has_values) PackedNumber::write(std::bit_cast<std::uint64_t>(value), baskets);
  baskets.append(item);
}

void BasketPacker::end_basket(ChainWriter& baskets) {
  if (rows_.key.empty()) return;
  if (!condensed_.empty()) write_condensed(baskets);
  if (!is_skipped_) baskets.append({&kPackedLineEnd, 1});
  if (!rows_.other.place.empty() && rows_.comes_before(clash_)) clash_ = rows_;
  rows_.key.clear();
  rows_.first.place.clear();
  rows_.other.place.clear();
}

std::string too_many_items(std::string_view key) {
  return fmt::format("basket {} has more items than this --memory allows; raise it", excerpt(key));
}

}  // namespace crop::internal
