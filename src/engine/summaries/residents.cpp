#include "engine/summaries/residents.hpp"

#include <bit>

namespace crop::internal {

Residents::Residents(const Query& query, Team& team, Vocabulary& vocabulary)
    : query_(query),
      team_(team),
      vocabulary_(vocabulary),
      ledger_(vocabulary.dictionary(), query.settings().parameters.seed,
              query.plan().item_floor_bits, query.settings().question.kind) {}

std::size_t Residents::add(const Batch& batch) {
  const StageTimer timer(team_.stats(), Stage::kSieve);
  const Corpus& corpus = batch.corpus;
  const Totals& totals = *corpus.totals;
  const auto for_each_item = [&](const auto& visit) {
    team_.threads().for_each(corpus.ids.size(), [&](std::size_t at) {
      const auto id = static_cast<ItemId>(corpus.ids.begin + at);
      if (totals.count(id) != 0) visit(id);
    });
  };
  batch.added_to(totals_);  // which may refuse it
  ledger_.cover(corpus.ids.end);
  for_each_item([&](ItemId id) { ledger_.enter(id); });
  const std::size_t next_words = count(batch);
  totals_ = batch.added_to(totals_);

  const bool are_rounded = corpus.kind.weighted && query_.settings().needs_totals;
  for_each_item([&](ItemId id) {
    const auto [first, second] = totals.margins(id);
    const auto terms = static_cast<std::size_t>(totals.count(id));
    const double error = are_rounded ? rounding_error(first, terms, totals.values.are_whole) : 0;
    ledger_.add(
        id, {totals.reach(id), totals.reach(id)},
        {Bounds::around(first, error).magnitude(), Bounds::around(second, error).magnitude()});
  });
  return next_words;
}

std::vector<ItemId> Residents::items_by_hash(double cut, const Corpus& corpus) const {
  std::vector<ItemId> ids = items_above(cut, corpus, team_.threads());
  std::vector<Words<1>> keys(ids.size());
  std::ranges::transform(ids, keys.begin(), [&](ItemId id) {
    return Words<1>{std::uint64_t{ledger_.hash(id)} << 32 | id};
  });
  sort_words(std::span(keys), &team_.threads().pool);
  for (std::size_t at = 0, first = 0; at < ids.size(); ++at) {
    ids[at] = static_cast<ItemId>(keys[at][0]);
    if (keys[at][0] >> 32 != keys[first][0] >> 32) first = at;
    for (std::size_t to = at;
         to > first && item_less(corpus.name_of(ids[to]), corpus.name_of(ids[to - 1])); --to) {
      std::swap(ids[to], ids[to - 1]);
    }
  }
  return ids;
}

// For each of the ids, whether a held pair uses it.
std::vector<bool> Residents::in_use(Range ids) {
  std::vector<bool> used(ids.size());
  std::vector<std::size_t> next_bits(team_.crew().size());
  team_.ask(ListItems{ids}, team_.board(),
            [&](std::size_t worker, std::span<const std::uint64_t> words) {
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
    return team_.ask(Shed{vocabulary_.dictionary().origin(), limit}, team_.board(),
                     [](std::size_t, auto) {});
  };
  // Classic workers share one limit, as their report must not depend on how many they are.
  constexpr double kStep = 1.5;
  return shed_up_to(query_.settings().classic ? kStep * shed_up_to(-1).lightest : 0).any;
}

void Residents::make_room(double most_pressure) {
  constexpr double kRelieved = 0.5;
  if (vocabulary_.pressure() <= most_pressure) return;
  const Dictionary& dictionary = vocabulary_.dictionary();
  const Range names{dictionary.lowest_id(), dictionary.origin()};
  do {
    // Rebuilding the dictionary is the costly part, so first shed what an average name says must
    // go.
    const double per_name = vocabulary_.pressure() / static_cast<double>(dictionary.name_count());
    std::vector<bool> used = in_use(names);
    while (per_name * static_cast<double>(std::count(used.begin(), used.end(), true)) > kRelieved &&
           shed_pairs()) {
      used = in_use(names);
    }
    forget(vocabulary_.forget([&](ItemId id) { return !used[id - names.begin]; }));
  } while (vocabulary_.pressure() > kRelieved && shed_pairs());
}

Residents::Report::Report(Residents& residents, const Settings& asking)
    : residents_(residents),
      question_(asking.question_for(residents.totals_)),
      ids_(residents.ledger_.ids()),
      ranks_(ids_.size()) {
  const Settings& settings = residents.query_.settings();
  const Dictionary& dictionary = residents.vocabulary_.dictionary();
  const Threads& threads = residents.team_.threads();
  const StageTimer timer(residents.team_.stats(), Stage::kRank);
  const std::vector<bool> used = residents.in_use(ids_);
  std::vector<ItemId> ids =
      ids_where(ids_, threads, [&](ItemId id) { return used[id - ids_.begin]; });
  sort_by_name(ids, dictionary, threads.pool);
  items_ = std::make_shared<DictionaryItems>(question_.kind,
                                             residents.vocabulary_.shared_dictionary(), ids);
  for (Rank rank = 0; rank < ids.size(); ++rank) {
    ranks_[ids[rank] - ids_.begin] = rank;
    Dictionary::Spelling space;
    leads_.push_back(leads(dictionary.name(ids[rank], space), question_.kind, settings.parameters));
    if (!asking.needs_totals && !question_.needs_margins()) continue;
    const auto [first, second] = residents.ledger_.margins(ids[rank]);
    items_->lower_margins.push_back({first.lower, second.lower});
    items_->upper_margins.push_back({first.upper, second.upper});
  }
  const StreamTotals& totals = residents.totals_;
  const std::uint64_t most =
      std::min<std::uint64_t>(totals.pairs_seen, UINT64_MAX / 4) + totals.baskets;
  const RowKeys::Limits limits{Evidence::kBounded, ids.size(), most,
                               settings.classic && settings.classic->count_sketch};
  ranking_.emplace(KeyRules{question_, limits},
                   SortOptions{.memory = residents.query_.plan().answer_bytes / 2});
}

std::pair<Rank, Rank> Residents::Report::ranks_of(PairKey key) const {
  const Rank a = ranks_[first_item(key) - ids_.begin];
  const Rank b = ranks_[second_item(key) - ids_.begin];
  const bool is_reversed = question_.kind.indexed ? leads_[b] : !question_.kind.directed && b < a;
  return is_reversed ? std::pair(b, a) : std::pair(a, b);
}

bool Residents::Report::admits(PairKey key) const {
  if (question_.kind.entries == Entries::kAll) return true;
  const auto index_of = [&](Rank rank) {
    Dictionary::Spelling space;
    return matrix_index(residents_.vocabulary_.dictionary().name(items_->ids()[rank], space));
  };
  const auto [row, column] = ranks_of(key);
  return question_.kind.has_entry(index_of(row), index_of(column));
}

void Residents::Report::offer(PairKey key, Bounds count, double value) {
  const PairKind kind = question_.kind;
  const auto [a, b] = ranks_of(key);
  const std::span<const ItemId> ids = items_->ids();
  const auto offer_from = [&](Rank first, Rank second) {
    const Ledger& ledger = residents_.ledger_;
    ranking_->offer({.a = first, .b = second, .value = value, .count = count},
                    ledger.margins(ids[first]).first, ledger.margins(ids[second]).second);
  };
  if (question_.per_item == 0 || leads_[a]) {
    offer_from(a, b);
  } else if (kind.directed) {  // only the items in focus list their partners
    ranking_->leave_out({.unplaced = count.largest()});
  }
  if (question_.per_item != 0 && !kind.directed && leads_[b]) offer_from(b, a);
}

Finding Residents::Report::finish(const Unsent& unsent) {
  const StageTimer timer(residents_.team_.stats(), Stage::kRank);
  ranking_->leave_out({.unplaced = unsent.outranked, .unseen = unsent.unseen});
  Ranked ranked = ranking_->finish(items_);
  const bool is_shard = !residents_.query_.settings().shard.whole();
  return {question_,          std::move(ranked.answer),
          residents_.totals_, ranked.bar,
          unsent.best,        is_shard ? residents_.ledger_.heaviest_possible() : 0};
}

}  // namespace crop::internal
