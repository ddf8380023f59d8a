#include "engine/summaries/residents.hpp"

#include <bit>
#include <utility>

#include "answer/ranked_items.hpp"
#include "engine/summaries/span_round.hpp"
#include "round/rounding.hpp"

namespace crop::internal {

Residents::Residents(const Query& query, Reading& reading, CrewLink& link)
    : query_(query),
      reading_(reading),
      link_(link),
      ledger_(reading.dictionary(), query.settings().parameters.seed, query.plan().item_floor_bits,
              reading.kind()),
      sieve_(reading.tools().pool) {}

void Residents::enter_items() {
  const StageTimer timer(link_.stats(), Stage::kSieve);
  const Batch& batch = reading_.batch();
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (batch.count_of(id) != 0) ledger_.enter(id);
  }
  reading_.intake().cover(ledger_.end_id());
}

void Residents::write_round(std::vector<Survivor>& survivors, bool in_order,
                            MessageWriter& message) {
  const StageTimer timer(link_.stats(), Stage::kSieve);
  const Settings& settings = query_.settings();
  const Pairing& pairing = reading_.pairing();
  const Meeting meeting = pairing.meeting();
  for (Survivor& item : survivors) {
    item.hash = ledger_.hash(item.id);
    if (meeting != Meeting::kAll) item.second_class = pairing.leads(item.id);
  }
  const PairKind kind = reading_.kind();
  Dense dense;
  if (meeting == Meeting::kAll && kind == PairKind{} && !settings.classic) {
    dense = choose_dense(survivors, reading_.batch(), query_.plan().threads, query_.plan().workers);
  }
  sort_into_labels(survivors, reading_.dictionary());
  if (kind.keeps_order()) {
    write_span_round(reading_.batch(), survivors, meeting, kind, reading_.tools().pool, message);
    return;
  }
  sieve_.write_round(reading_.batch(), survivors,
                     {.meeting = meeting,
                      .in_tables = dense.in_tables,
                      .indexed = !settings.classic,
                      .kind = kind,
                      .integer_weights = pairing.weights().integers,
                      .in_order = in_order || kind.carries_weights()},
                     message);
}

void Residents::end_round() {
  const bool has_margins = reading_.kind().has_margins();
  const StageTimer timer(link_.stats(), Stage::kSieve);
  const Batch& batch = reading_.batch();
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (batch.count_of(id) == 0) continue;
    const double weight = reading_.reach(batch, id);
    const auto [first, second] = has_margins ? reading_.pairing().margins(id) : Margins<double>{};
    Margins<Bounds> margins{{first, first}, {second, second}};
    if (has_margins && reading_.kind().weighted && query_.settings().needs_totals) {
      const bool are_whole = reading_.pairing().weights().integers;
      margins.first = margins.second =
          Bounds::around(first, rounding_error(first, batch.count_of(id), are_whole)).magnitude();
    }
    ledger_.add(id, {weight, weight}, margins);
  }
  reading_.end_batch();
}

// For each name from the dictionary's lowest id, whether a held pair uses it.
std::vector<bool> Residents::names_in_use() {
  const ListItems names{reading_.dictionary().lowest_id(), reading_.dictionary().origin()};
  std::vector<bool> used(names.end - names.first);
  std::vector<std::size_t> next_bits(link_.crew().size());
  link_.ask(names, [&](std::size_t worker, std::span<const std::uint64_t> words) {
    for (std::uint64_t word : words) {
      for (; word != 0; word &= word - 1) {
        used[next_bits[worker] + static_cast<std::size_t>(std::countr_zero(word))] = true;
      }
      next_bits[worker] += 64;
    }
  });
  return used;
}

bool Residents::shed_pairs() {
  const auto shed_up_to = [&](double limit) {
    return link_.ask(Shed{reading_.dictionary().origin(), limit}, [](std::size_t, auto) {});
  };
  // Classic workers share one limit, as their report must not depend on how many they are.
  constexpr double kStep = 1.5;
  return shed_up_to(query_.settings().classic ? kStep * shed_up_to(-1).lightest : 0).any;
}

void Residents::make_room(double most_pressure) {
  constexpr double kRelieved = 0.5;
  const Intake& intake = reading_.intake();
  if (intake.name_pressure() <= most_pressure) return;
  const Dictionary& dictionary = reading_.dictionary();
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
    reading_.forget_names([&](ItemId id) {
      if (!used[id - first]) ledger_.forget(id);
      return !used[id - first];
    });
  } while (intake.name_pressure() > kRelieved && shed_pairs());
}

Ranker Residents::make_ranker(const Question& question) const {
  // This answer is kept while whole rows make theirs.
  return {question, Ranker::Evidence::kBounded, query_.plan().answer_bytes / 2};
}

void Residents::offer(PairKey key, Bounds count, double value, const Question& question,
                      Ranker& ranker) const {
  const Pairing& pairing = reading_.pairing();
  const auto offer_from = [&](ItemId a, ItemId b) {
    Dictionary::Spelling first;
    Dictionary::Spelling second;
    ranker.offer({shown_name(question.kind, reading_.dictionary(), a, first),
                  shown_name(question.kind, reading_.dictionary(), b, second), count, value,
                  ledger_.margins(a).first, ledger_.margins(b).second});
  };
  const ItemId a = first_item(key);
  const ItemId b = second_item(key);
  if (!question.kind.indexed && question.per_item == 0) return offer_from(a, b);
  const bool all_lead = pairing.meeting() == Meeting::kAll;
  if (all_lead || pairing.leads(a)) offer_from(a, b);
  if (!question.kind.orders_items() && (all_lead || pairing.leads(b))) offer_from(b, a);
}

bool Residents::is_wanted(PairKey key) const {
  const PairKind kind = reading_.kind();
  if (kind.entries == Entries::kAll) return true;
  std::array ids{first_item(key), second_item(key)};
  if (!reading_.pairing().leads(ids[0])) std::swap(ids[0], ids[1]);
  const std::vector<std::uint64_t> indices = matrix_indices(ids, reading_.dictionary());
  return kind.has_entry(indices[0], indices[1]);
}

Finding Residents::finish(Ranker& ranker, const Unsent& unsent, const Question& question,
                          const StreamTotals& totals) const {
  const StageTimer timer(link_.stats(), Stage::kRank);
  ranker.note_outranked(unsent.outranked);
  const double bar = query_.settings().classic ? 0 : ranker.bar();  // for a second pass
  const double heaviest = query_.settings().shard.whole() ? 0 : ledger_.heaviest_possible();
  return {question, ranker.finish(unsent.unseen), totals, bar, unsent.best, heaviest};
}

}  // namespace crop::internal
