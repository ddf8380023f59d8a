#include "engine/summaries/ledger.hpp"

namespace crop::internal {

Ledger::Ledger(const Dictionary& dictionary, std::uint64_t seed, unsigned floor_bits)
    : dictionary_(dictionary),
      seed_(seed),
      known_(dictionary.id_limit()),
      hashes_(dictionary.id_limit()),
      totals_(dictionary.id_limit()),
      end_id_(dictionary.origin()),
      floors_(floor_bits) {}

void Ledger::enter(ItemId id) {
  if (known_[id]) return;
  Dictionary::Spelling spelling;
  known_[id] = true;
  hashes_[id] = ring_hash(dictionary_.name(id, spelling), seed_);
  const bool may_have_past = id < dictionary_.origin() || floors_cover_numbers_;
  totals_[id] = {0, may_have_past ? floors_.at(hashes_[id]) : 0};
  end_id_ = std::max(end_id_, id + 1);
}

void Ledger::forget(ItemId id) {
  if (known_[id]) floors_.raise(hashes_[id], totals_[id].upper);
  known_[id] = false;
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
