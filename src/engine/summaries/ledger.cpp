#include "engine/summaries/ledger.hpp"

#include <utility>

namespace crop::internal {

Ledger::Ledger(const Dictionary& dictionary, std::uint64_t seed, unsigned floor_bits, PairKind kind)
    : dictionary_(dictionary),
      seed_(seed),
      known_(dictionary.id_limit(), dictionary.origin()),
      hashes_(dictionary.id_limit(), dictionary.origin()),
      totals_(dictionary.id_limit(), dictionary.origin()),
      margins_(kind.has_margins() ? dictionary.id_limit() : 0,
               kind.has_margins() ? dictionary.origin() : 0),
      end_id_(dictionary.origin()),
      floors_(floor_bits) {}

void Ledger::enter(ItemId id) {
  if (known_[id]) return;
  Dictionary::Spelling spelling;
  known_[id] = true;
  hashes_[id] = ring_hash(dictionary_.name(id, spelling), seed_);
  const bool may_have_past = id < dictionary_.origin() || floors_cover_numbers_;
  totals_[id] = {0, may_have_past ? floors_.at(hashes_[id]) : 0};
  if (margins_.size() != 0) margins_[id] = {totals_[id], totals_[id]};
  if (id >= end_id_) end_id_ = id + 1;
}

void Ledger::add(ItemId id, Bounds total, const Margins<Bounds>& margins) {
  totals_[id] = totals_[id] + total;
  if (margins_.size() == 0) return;
  margins_[id] = {margins_[id].first + margins.first, margins_[id].second + margins.second};
}

void Ledger::add(const Ledger& other, bool is_whole) {
  const auto part_of = [&](Bounds all) { return Bounds{is_whole ? all.lower : 0, all.upper}; };
  for_each([&](ItemId id) {
    if (other.has(id)) {
      const auto [first, second] = other.margins(id);
      add(id, part_of(other.total(id)), {part_of(first), part_of(second)});
    } else if (id < dictionary_.origin() && other.has_forgotten()) {
      const Bounds unknown{0, other.floors_.at(hashes_[id])};
      add(id, unknown, {unknown, unknown});
    }
  });
  floors_.add(other.floors_);
}

void Ledger::clear() {
  floors_ = ItemFloors(floors_.bits());
  for_each([&](ItemId id) {
    totals_[id] = {};
    if (margins_.size() != 0) margins_[id] = {};
  });
}

bool Ledger::narrow(ItemId id, Bounds total, const Margins<Bounds>& margins) {
  const auto meet = [](Bounds& known, Bounds other) {
    known = {std::max(known.lower, other.lower), std::min(known.upper, other.upper)};
    return known.lower <= known.upper;
  };
  if (margins_.size() == 0) return meet(totals_[id], total);
  // This total is only a bound, and depends on where the rounds ended.
  totals_[id] = {0, std::min(totals_[id].upper, total.upper)};
  return meet(margins_[id].first, margins.first) && meet(margins_[id].second, margins.second);
}

void Ledger::forget(std::span<const ItemId> ids) {
  // An item's record and its floor are two cache misses, one after the other.
  constexpr std::size_t kAhead = 16;
  for (std::size_t at = 0; at < ids.size(); ++at) {
    if (at + 2 * kAhead < ids.size()) {
      prefetch(ids[at + 2 * kAhead]);
      floors_.prefetch(hashes_[ids[at + kAhead]]);
    }
    const ItemId id = ids[at];
    if (std::exchange(known_[id], false)) floors_.raise(hashes_[id], totals_[id].upper);
  }
}

double Ledger::heaviest_possible() const {
  // Forgotten items may be many, so their bound counts twice.
  double second = has_forgotten() ? std::ranges::max(floors_.cells()) : 0;
  double first = second;
  for_each([&](ItemId id) {
    second = std::max(second, std::min(first, totals_[id].upper));
    first = std::max(first, totals_[id].upper);
  });
  return second;
}

}  // namespace crop::internal
