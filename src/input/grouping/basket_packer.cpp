#include "input/grouping/basket_packer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "input/grouping/packed_baskets.hpp"
#include "input/layouts/row_details.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

Clash::Row row_of(const Stamp& stamp) {
  return {std::string(stamp.place()), stamp.weight, stamp.file, std::string(stamp.line)};
}

}  // namespace

void BasketPacker::add(Fragment fragment, bool is_huge, ChainWriter& baskets) {
  std::string_view items = fragment.items();
  const Stamp stamp = form_.is_stamped() ? Stamp::take(items, form_) : Stamp();
  if (fragment.key() != rows_.key) {
    end_basket(baskets);
    rows_.key = fragment.key();
    weight_ = stamp.weight;
  }
  if (form_.has_weights) compare_weight(stamp);
  if (weight_ == 0) return;
  if (form_.has_rivals) compare_dates(stamp);
  if (!is_huge && !form_.has_values && !form_.most_items) return write_item(items, 0, baskets);
  while (!items.empty()) {
    const char* const start = items.data();
    CodedItem::take(items);
    const std::string_view item(start, items.data());
    if (is_huge && !form_.in_pieces) {
      condense(item, stamp.value);
    } else if (!form_.in_pieces || !form_.is_too_many(places_++)) {
      write_item(item, stamp.value, baskets);
    }
  }
}

void BasketPacker::compare_weight(const Stamp& stamp) {
  const auto precedes = [&](const Clash::Row& row) {
    return row.place.empty() || stamp.place() < row.place;
  };
  const bool differs = !rows_.first.place.empty() && stamp.weight != rows_.first.weight;
  if (precedes(rows_.first)) {
    if (differs) rows_.other = std::move(rows_.first);
    rows_.first = row_of(stamp);
  } else if (differs && precedes(rows_.other)) {
    rows_.other = row_of(stamp);
  }
}

// Rows come in the order of one reading of their dates, and must rise in the others too.
void BasketPacker::compare_dates(const Stamp& stamp) {
  const auto rank_in = [](std::size_t reading, std::string_view rank, std::string_view rivals) {
    const std::size_t end = rank.size() - Stamp::kPlaceBytes;
    return std::pair(rivals.empty() ? rank.substr(0, end)
                                    : rivals.substr(reading * kTimeKeyBytes, kTimeKeyBytes),
                     rank.substr(end));
  };
  const bool has_rivals = !last_rank_.empty() && !(stamp.rivals.empty() && last_rivals_.empty());
  for (std::size_t reading = 0; has_rivals && reading < kRivalCount; ++reading) {
    if (rank_in(reading, last_rank_, last_rivals_) < rank_in(reading, stamp.rank, stamp.rivals))
      continue;
    const std::string_view rivals = stamp.rivals.empty() ? last_rivals_ : stamp.rivals;
    Clash{rows_.key,
          {},
          stamp.rivals.empty() ? last_dated_ : row_of(stamp),
          std::string(rivals.substr(kRivalCount * kTimeKeyBytes))}
        .keep_if_earliest(clash_);
  }
  last_rank_ = stamp.rank;
  if (stamp.rivals.empty()) return last_rivals_.clear();
  last_rivals_ = stamp.rivals;
  last_dated_ = row_of(stamp);
}

void BasketPacker::condense(std::string_view item, double value) {
  constexpr std::size_t kNodeShare = 48;  // a node takes twice this
  const std::uint64_t place = places_++;
  auto known = condensed_.find(item);
  if (known == condensed_.end()) {
    if (form_.is_too_many(condensed_.size())) return;
    known = condensed_.emplace(item, Repeats{place, place}).first;
    condensed_bytes_ += item.size() + kNodeShare;
  }
  if (condensed_bytes_ > max_basket_bytes_) {
    throw MemoryLimitError(fmt::format(
        "basket {} has more items than this --memory allows; raise it", excerpt(rows_.key)));
  }
  known->second.last = place;
  if (form_.has_values) known->second.values.add(value);
}

void BasketPacker::write_condensed(ChainWriter& baskets) {
  std::vector<std::pair<std::uint64_t, const decltype(condensed_)::value_type*>> places;
  for (const auto& entry : condensed_) {
    places.emplace_back(entry.second.first, &entry);
    if (form_.keeps_order && entry.second.last != entry.second.first)
      places.emplace_back(entry.second.last, &entry);
  }
  std::ranges::sort(places);
  for (const auto& [place, entry] : places) {
    const std::span<const double> parts = entry->second.values.parts();
    if (parts.empty()) write_item(entry->first, 0, baskets);
    for (const double value : parts) write_item(entry->first, value, baskets);
  }
  condensed_.clear();
  condensed_bytes_ = 0;
}

void BasketPacker::write_item(std::string_view item, double value, ChainWriter& baskets) {
  constexpr std::size_t kLongRecord = kKiB;  // pieces are cut between records
  if (record_.size() >= kLongRecord) end_record(kRecordGoesOn, baskets);
  if (form_.has_weights && record_.empty()) record_ += bytes_of_stored(weight_);
  if (form_.has_values) record_ += bytes_of_stored(value);
  record_ += item;
}

void BasketPacker::end_record(std::uint32_t flag, ChainWriter& baskets) {
  baskets.append(bytes_of_stored(static_cast<std::uint32_t>(record_.size()) | flag));
  baskets.append(record_);
  record_.clear();
}

void BasketPacker::end_basket(ChainWriter& baskets) {
  if (!condensed_.empty()) write_condensed(baskets);
  if (!record_.empty()) end_record(0, baskets);
  if (!rows_.other.place.empty()) rows_.keep_if_earliest(clash_);
  for (std::string* text : {&rows_.key, &rows_.first.place, &rows_.other.place, &last_rank_})
    text->clear();
  places_ = 0;
}

}  // namespace crop::internal
