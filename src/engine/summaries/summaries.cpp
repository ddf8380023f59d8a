#include "engine/summaries/summaries.hpp"

#include <numeric>

#include "engine/summaries/round.hpp"
#include "engine/summaries/sketch_saver.hpp"

namespace crop::internal {

std::size_t Summaries::count(const Batch& batch) {
  const double cut = cuts_.choose(batch, totals_);
  const std::vector<ItemId> items = items_by_hash(cut, batch.corpus);
  count_round(query_, team_, batch.corpus, items, cut, ledger_, vocabulary_.admits_pair());
  if (query_.settings().keep_all)
    totals_.fingerprint += fingerprint_of(batch.corpus, ledger_, team_.threads());
  return cuts_.learn(cut, batch.corpus, items);
}

Finding Summaries::report(const Settings& asking) {
  Report report(*this, asking);
  const auto offer = [&](std::size_t /*worker*/, std::span<const HeldPair> pairs) {
    for (const auto [key, held] : pairs) {
      const double most =
          std::min(ledger_.total(first_item(key)).upper, ledger_.total(second_item(key)).upper);
      const Bounds count{std::max(held.lower, -most), std::min(held.upper, most)};
      const double middle = std::midpoint(held.lower, held.upper);
      report.offer(key, count, std::min(std::max(middle, count.lower), count.upper));
    }
  };
  Unsent unsent = team_.ask(ListCandidates{report.question()}, team_.board(), offer);
  if (unsent.unseen > 0) unsent.unseen = std::min(unsent.unseen, ledger_.heaviest_possible());
  return report.finish(unsent);
}

bool Summaries::proves(const Finding& finding) const {
  return finding.answer.exact && !(query_.settings().needs_totals && ledger_.has_forgotten());
}

bool Summaries::load(const std::function<void(SketchLoader&)>& load) {
  SketchLoader loader(*this);
  load(loader);
  loader.finish();
  return loader.complete();
}

void Summaries::save(const std::string& path, bool complete) {
  const Settings& settings = query_.settings();
  save_sketch({settings.parameters, settings.shard, totals_, complete}, ledger_,
              vocabulary_.dictionary(), team_, path);
}

Gate Summaries::hand_over(double bar) {
  const ItemId origin = vocabulary_.dictionary().origin();
  Gate gate{.refused_numbers = std::vector<bool>(ledger_.ids().end - origin)};
  std::vector<ItemId> names;
  ledger_.for_each([&](ItemId id) {
    if (id < origin) return names.push_back(id);
    gate.refused_numbers[id - origin] = ledger_.total(id).upper < bar;
  });
  ledger_.forget(names);
  // The floors know no small number, so a name that spells one passes.
  gate.admits_name = [floors = std::make_shared<ItemFloors>(std::move(ledger_.floors())), bar,
                      numbers = vocabulary_.dictionary().capacity().numbers,
                      seed = query_.settings().parameters.seed](std::string_view name) {
    return floors->at(ring_hash(name, seed)) >= bar ||
           canonical_number(name).value_or(numbers) < numbers;
  };
  team_.post(Configure{query_.plan().worker}, team_.board());
  team_.board().release_rest();
  return gate;
}

}  // namespace crop::internal
