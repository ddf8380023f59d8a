#include "engine/workspace.hpp"

#include <fmt/format.h>

#include <utility>

namespace crop::internal {

Workspace::Workspace(Settings run_settings, const CrewFactory& make_crew, Doorbell* doorbell)
    : settings(std::move(run_settings)),
      plan(make_plan(settings)),
      link(plan, make_crew, stats),
      pool(plan.threads),
      dictionary(plan.dictionary),
      intake(plan, is_product(), dictionary, pool, doorbell),
      ledger(dictionary, settings.parameters.seed, plan.item_floor_bits),
      sieve(pool) {
  if (is_product()) reaches_.emplace(dictionary);
  for (const std::string& name : settings.parameters.focus)
    focus_.push_back(dictionary.intern(name));
  pinned_ = focus_;
  for (const std::string& name : settings.parameters.excluded) {
    pinned_.push_back(dictionary.intern(name));
    intake.set_blocked(pinned_.back(), true);
  }
  std::ranges::sort(focus_);
  std::ranges::sort(pinned_);
}

Pairing Workspace::pairing() const {
  if (is_product()) return Pairing::kProduct;
  return focus_.empty() ? Pairing::kAll : Pairing::kFocus;
}

bool Workspace::is_wanted(ItemId a, ItemId b) const {
  const auto is_excluded = [&](ItemId id) {
    return std::ranges::binary_search(pinned_, id) && !in_focus(id);
  };
  return !is_excluded(a) && !is_excluded(b) && (focus_.empty() || in_focus(a) || in_focus(b));
}

double Workspace::just_under(double value) const {
  const double under = std::nextafter(value, 0.0);
  return is_integral() ? std::floor(under) : under;
}

Intake::Stop Workspace::fill(std::uint64_t quota) {
  const StageTimer timer(stats, Stage::kParse);
  const Intake::Stop stop = intake.fill(quota);
  if (reaches_) product_terms_ = reaches_->measure(intake.batch(), integer_weights());
  return stop;
}

std::vector<Survivor> Workspace::survivors(double cut, std::size_t most) {
  const StageTimer timer(stats, Stage::kSieve);
  const Batch& batch = intake.batch();
  std::vector<Survivor> found;
  const auto keep_heaviest = [&] {
    const auto last = found.begin() + static_cast<std::ptrdiff_t>(most);
    std::ranges::nth_element(found, last, std::greater(),
                             [&](const Survivor& item) { return reach(batch, item.id); });
    // All that tie go, as which of them stayed would depend on their ids.
    cut = reach(batch, last->id);
    std::erase_if(found, [&](const Survivor& item) { return reach(batch, item.id) <= cut; });
  };
  const double first_cut = cut;
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (reach(batch, id) <= cut) continue;
    found.push_back({id, 0, batch.count_of(id), true});
    if (found.size() / 2 > most) keep_heaviest();
  }
  if (found.size() > most) keep_heaviest();
  for (const ItemId id : focus_) {  // without them there would be no pairs at all
    if (reach(batch, id) > first_cut && reach(batch, id) <= cut) {
      found.push_back({id, 0, batch.count_of(id), true});
    }
  }
  return found;
}

void Workspace::write_round(const Batch& batch, std::vector<Survivor>& survivors,
                            MessageWriter& message, RoundUse use) {
  const StageTimer timer(stats, Stage::kSieve);
  const Pairing kind = pairing();
  for (Survivor& item : survivors) {
    Dictionary::Spelling spelling;
    item.hash = ring_hash(dictionary.name(item.id, spelling), settings.parameters.seed);
    if (kind != Pairing::kAll)
      item.second_class = is_product() ? is_row(item.id) : in_focus(item.id);
  }
  if (kind == Pairing::kAll && !settings.classic)
    choose_dense(survivors, intake.batch(), plan.threads, use.rows_dealt ? 1 : plan.workers);
  sort_into_labels(survivors, dictionary);
  sieve.write_round(batch, survivors,
                    {.pairing = kind,
                     .indexed = !settings.classic,
                     .integer_weights = is_integral(),
                     .in_order = use.in_order || is_product()},
                    message);
}

void Workspace::record_items(bool count) {
  const StageTimer timer(stats, Stage::kSieve);
  const Batch& batch = intake.batch();
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (batch.count_of(id) == 0) continue;
    ledger.enter(id);
    const double weight = reach(batch, id);
    if (count) ledger.total(id) = ledger.total(id) + Bounds{weight, weight};
  }
}

void Workspace::end_round() {
  intake.clear();
  product_terms_ = 0;
}

// For each name from the dictionary's lowest id, whether a held pair uses it.
std::vector<bool> Workspace::names_in_use() {
  const ItemId first = dictionary.lowest_id();
  MessageWriter message = link.begin(Command::kListItems);
  message.put(first);
  message.put(dictionary.origin());
  std::vector<bool> used(dictionary.origin() - first);
  link.ask_items(message, used);
  return used;
}

bool Workspace::shed_pairs() {
  const auto shed_up_to = [&](double limit) {
    MessageWriter message = link.begin(Command::kShed);
    message.put(dictionary.origin());
    message.put(limit);
    put_by_id(message, ledger.hashes());
    return link.ask(message);
  };
  // Classic workers share one limit, as their report must not depend on how many they are.
  constexpr double kStep = 1.5;
  return shed_up_to(settings.classic ? kStep * shed_up_to(-1).lightest : 0).flag;
}

void Workspace::make_room(double most_pressure) {
  constexpr double kRelieved = 0.5;
  if (intake.name_pressure() <= most_pressure) return;
  const ItemId first = dictionary.lowest_id();
  do {
    // Rebuilding the dictionary is the costly part, so first shed what an average name says must
    // go.
    const double per_name = intake.name_pressure() / static_cast<double>(dictionary.name_count());
    std::vector<bool> used = names_in_use();
    while (per_name * static_cast<double>(std::count(used.begin(), used.end(), true)) > kRelieved &&
           shed_pairs()) {
      used = names_in_use();
    }
    dictionary.forget([&](ItemId id) {
      if (used[id - first] || std::ranges::binary_search(pinned_, id)) return false;
      ledger.forget(id);
      intake.set_blocked(id, false);
      return true;
    });
  } while (intake.name_pressure() > kRelieved && shed_pairs());
}

Ranker Workspace::make_ranker(const Question& question, Ranker::Evidence evidence) const {
  // The answer of the first pass is kept while further passes make theirs.
  return {question, evidence, totals.baskets, plan.answer_bytes / 2};
}

void Workspace::offer(const Candidate& candidate, Bounds total_a, Bounds total_b,
                      Ranker& ranker) const {
  Dictionary::Spelling first;
  Dictionary::Spelling second;
  Row row{dictionary.name(candidate.a, first),
          dictionary.name(candidate.b, second),
          candidate.count,
          candidate.value,
          total_a,
          total_b};
  if (!is_product()) return ranker.offer(row);
  const fmt::format_int row_index(matrix_index(canonical_number(row.item_a).value_or(0)));
  const fmt::format_int column_index(matrix_index(canonical_number(row.item_b).value_or(0)));
  row.item_a = {row_index.data(), row_index.size()};
  row.item_b = {column_index.data(), column_index.size()};
  ranker.offer(row);
}

void Workspace::offer_held(Candidate candidate, Ranker& ranker) const {
  const auto offer_as_it_stands = [&] {
    offer(candidate, ledger.total(candidate.a), ledger.total(candidate.b), ranker);
  };
  if (is_product() && !is_row(candidate.a)) std::swap(candidate.a, candidate.b);
  if (is_product() || settings.question.per_item == 0) return offer_as_it_stands();
  for (int direction = 0; direction < 2; ++direction) {
    if (focus_.empty() || in_focus(candidate.a)) offer_as_it_stands();
    std::swap(candidate.a, candidate.b);
  }
}

Finding Workspace::finish(Ranker& ranker, const Status& status) {
  const StageTimer timer(stats, Stage::kRank);
  if (status.outranked > 0) ranker.note_outranked(status.outranked);
  const double bar = ranker.bar();
  return {ranker.finish(status.unseen), bar, status.best};
}

}  // namespace crop::internal
