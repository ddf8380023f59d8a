#include "input/grouping/basket_packer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/plain_bytes.hpp"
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
  const Instant time = form_.is_timed && form_.is_stamped() ? stamp.time() : 0;
  if (time < form_.start) return;
  if (fragment.key() != rows_.key) {
    end_basket(baskets);
    rows_.key = fragment.key();
    weight_ = stamp.weight;
  } else if (form_.gap != 0 && time_ < before(time, form_.gap)) {
    end_session(baskets);
    weight_ = stamp.weight;
  }
  time_ = time;
  if (form_.packs_places) {
    std::string_view place = stamp.place();
    place_ = std::max(place_, be64toh(take_value<std::uint64_t>(place)));
  }
  if (form_.has_weights) compare_weight(stamp);
  if (weight_ == 0) return;
  if (form_.has_rivals) compare_dates(stamp);
  if (!is_huge && !form_.has_packed_details() && !form_.most_items)
    return write_item(items, 0, baskets);
  while (!items.empty()) {
    const char* const start = items.data();
    CodedItem::take(items);
    add_item({start, items.data()}, stamp.value, is_huge, baskets);
  }
}

void BasketPacker::add_item(std::string_view item, double value, bool is_huge,
                            ChainWriter& baskets) {
  // Most sessions of a huge log are short.
  constexpr std::size_t kShortBasket = 16 * kKiB;
  if (form_.in_pieces) {
    if (form_.is_too_many(places_++)) return;
  } else if (form_.within != 0 && form_.most_items && (is_huge || bytes_ > kShortBasket)) {
    if (form_.is_too_many(condensed_.size())) return;
    condense(item, value);  // only to count them
  } else if (form_.within == 0 && is_huge && (form_.has_values || bytes_ > kShortBasket)) {
    return condense(item, value);
  }
  form_.within != 0 && is_huge ? thinner_.add(item, time_) : write_item(item, value, baskets);
  // Counting a basket whole takes many times its packed size.
  const bool stays_whole = form_.within != 0 || (form_.in_pieces && form_.packs_places);
  if (stays_whole && bytes_ + thinner_.bytes() > max_basket_bytes_ / (form_.within != 0 ? 4 : 1)) {
    throw MemoryLimitError(fmt::format(
        "basket {} has more rows than this --memory allows; raise it", excerpt(rows_.key)));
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

// Rows come in the order of one reading of their dates, and must rise in the others too. Where
// their distance counts, it must be the same in all, or in all too far to count.
void BasketPacker::compare_dates(const Stamp& stamp) {
  const std::size_t key_bytes = form_.is_timed ? sizeof(Instant) : kTimeKeyBytes;
  const auto rank_in = [&](std::size_t reading, std::string_view rank, std::string_view rivals) {
    const std::size_t end = rank.size() - (form_.has_only_times() ? 0 : Stamp::kPlaceBytes);
    return std::pair(
        rivals.empty() ? rank.substr(0, end) : rivals.substr(reading * key_bytes, key_bytes),
        rank.substr(end));
  };
  const auto distance = [&](std::string_view from, std::string_view to) {
    const Duration far = std::max(form_.gap, form_.within);
    if (far == 0 || instant_in(from) < before(instant_in(to), far)) return far + 1;
    return instant_in(to) - instant_in(from);
  };
  const bool has_rivals = !last_rank_.empty() && !(stamp.rivals.empty() && last_rivals_.empty());
  for (std::size_t reading = 0; has_rivals && reading < kRivalCount; ++reading) {
    const auto last = rank_in(reading, last_rank_, last_rivals_);
    const auto own = rank_in(reading, stamp.rank, stamp.rivals);
    if (last <= own && distance(last.first, own.first) == distance(last_rank_, stamp.rank))
      continue;
    const std::string_view rivals = stamp.rivals.empty() ? last_rivals_ : stamp.rivals;
    Clash{rows_.key,
          {},
          stamp.rivals.empty() ? last_dated_ : row_of(stamp),
          std::string(rivals.substr(kRivalCount * key_bytes))}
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
}

void BasketPacker::write_item(std::string_view item, double value, ChainWriter& baskets) {
  constexpr std::size_t kLongRecord = kKiB;  // pieces are cut between records
  if (record_.size() >= kLongRecord) end_record(kRecordGoesOn, baskets);
  if (form_.has_weights && record_.empty()) record_ += bytes_of_value(weight_);
  const std::size_t size = record_.size();
  if (form_.packs_times) record_ += bytes_of_value(time_);
  if (form_.packs_places) record_ += bytes_of_value(place_);
  if (form_.has_values) record_ += bytes_of_value(value);
  record_ += item;
  bytes_ += record_.size() - size;
}

void BasketPacker::end_record(std::uint32_t flag, ChainWriter& baskets) {
  if (form_.has_groups && !std::exchange(has_gone_on_, flag != 0)) write_group(rows_.key, baskets);
  baskets.append(bytes_of_value(static_cast<std::uint32_t>(record_.size()) | flag));
  baskets.append(record_);
  record_.clear();
}

void BasketPacker::end_session(ChainWriter& baskets) {
  if (!condensed_.empty() && form_.within == 0) write_condensed(baskets);
  if (thinner_.bytes() > 0) {
    thinner_.finish([&](std::string_view item, Instant time) {
      time_ = time;
      write_item(item, 0, baskets);
    });
  }
  if (!record_.empty()) end_record(0, baskets);
  if (!rows_.other.place.empty()) rows_.keep_if_earliest(clash_);
  rows_.first.place.clear();
  rows_.other.place.clear();
  condensed_.clear();
  places_ = place_ = bytes_ = condensed_bytes_ = 0;
}

void BasketPacker::end_basket(ChainWriter& baskets) {
  end_session(baskets);
  rows_.key.clear();
  last_rank_.clear();
}

}  // namespace crop::internal
