#include "engine/exact/whole_rows.hpp"

#include "answer/discoveries.hpp"
#include "base/error.hpp"
#include "engine/exact/row_count.hpp"
#include "engine/exact/tiles.hpp"
#include "engine/kth_estimate.hpp"

namespace crop::internal {

using Pause = Intake::Pause;

bool WholeRows::read_on(Pause pause, const std::function<void()>& on_report_due, bool may_forget) {
  for (; pause == Pause::kFull || pause == Pause::kReportDue; pause = intake_.fill()) {
    if (pause == Pause::kReportDue) {
      on_report_due();
      continue;
    }
    take_batch();
    if (intake_.vocabulary().pressure() <= Vocabulary::kFull) continue;
    if (!may_forget) return false;
    forget_names();
  }
  return has_ended_ = pause == Pause::kEnd;
}

// The first choice that holds is the quickest.
Ranked WholeRows::count(const Question& question, double bar) {
  if (size_.baskets == 0) return count_corpus(intake_.batch().corpus, question, bar);

  take_batch();
  if (has_forgotten_) forget_names();
  std::optional<Ranked> ranked;
  if (has_forgotten_)
    use_copy([&](Copy& copy) { ranked = count_in_tiles(query_, team_, copy, question, bar); });
  if (ranked) return *std::move(ranked);

  Corpus corpus = intake_.batch().corpus;
  corpus.size = size_;
  if (copy_) {
    corpus.store = &copy_->file();
    return count_corpus(corpus, question, bar);
  }

  // Without a copy, nothing can be counted before the source has ended.
  const double heaviest = add_up(heaviest_forgotten_, cut_that_leaves(0, corpus, team_.threads()));
  if (!has_ended_) return nothing_counted(question, heaviest);
  if (has_forgotten_) return count_without_tmpdir(query_, team_, intake_, question, bar, heaviest);
  corpus.read_again = [&](const Corpus::PartVisitor& visit) {
    return read_again(corpus.ids, visit);
  };
  return count_corpus(corpus, question, bar);
}

Finding WholeRows::report() {
  const StreamTotals totals = intake_.batch().added_to(totals_);
  const Question question = query_.settings().question_for(totals);
  Finding finding{question, {}, totals};
  if (!query_.settings().shard.whole()) {
    finding.heaviest =
        add_up(heaviest_forgotten_, cut_that_leaves(0, intake_.batch().corpus, team_.threads()));
  }
  const bool has_tests =
      question.fdr > 0 || (!question.ranks_by_count() && !question.kind.weighted);
  const std::optional<ItemCensus> census = has_tests ? take_census() : std::nullopt;
  const Ranked ranked =
      question.fdr > 0 ? count_discoveries(question, census, totals) : count(question, 0);
  finding.answer = ranked.answer;
  finding.answer.tests = census ? census->pairs() : 0;
  if (census && ranked.rows.keys && question.per_item != 0 && question.top == kAllRows &&
      question.minimum > 1 && ranked.answer.exact) {
    finding.answer.items_without_rows =
        census->first_items() - count_first_items(ranked.rows, ranked.answer.row_count,
                                                  static_cast<Rank>(ranked.limits.items));
  }
  if (finding.answer.exact && finding.answer.row_count == 0 && question.minimum > 0) {
    const Question heaviest{.kind = question.kind, .top = 1, .across = question.across};
    count(heaviest, 0).answer.for_each_row([&](const Row& row) {
      finding.best = row.count.magnitude().lower;
    });
  }
  return finding;
}

// Nothing if names were forgotten, and there is no copy of them or no time to read it.
std::optional<ItemCensus> WholeRows::take_census() {
  ItemCensus census(query_.settings());
  if (!has_forgotten_) {
    const Corpus& corpus = intake_.batch().corpus;
    for (ItemId id = corpus.ids.begin; id < corpus.ids.end; ++id) {
      if (corpus.totals->count(id) == 0) continue;
      census.add(census.needs_names() ? corpus.name_of(id) : "", corpus.totals->reach(id));
    }
    return census;
  }
  take_batch();
  forget_names();
  bool is_whole = false;
  use_copy([&](Copy& copy) {
    is_whole = copy.for_each_name([&](std::string_view name, const ItemTotal& total, auto) {
      census.add(name, total.reach);
    });
  });
  return is_whole ? std::optional(census) : std::nullopt;
}

Ranked WholeRows::count_discoveries(const Question& question,
                                    const std::optional<ItemCensus>& census,
                                    const StreamTotals& totals) {
  if (!census && !copy_) {
    throw TemporaryFileError("--fdr has more names than --memory holds, and " + temporary_folder() +
                             " cannot take them (set TMPDIR to a folder with room)");
  }
  if (!census) return nothing_counted(question, question.population);
  const Tests tests{census->pairs(), static_cast<double>(totals.pairs_seen),
                    census->sum_of_totals()};
  const StageTimer timer(team_.stats(), Stage::kRank);
  const auto count_all = [&](const Question& testing) { return count(testing, 0); };
  const auto lists_partners = [&](std::string_view name) {
    return leads(name, question.kind, query_.settings().parameters);
  };
  return find_discoveries(question, tests, count_all, lists_partners,
                          {.memory = query_.plan().answer_bytes,
                           .pool = &team_.threads().pool,
                           .doorbell = team_.threads().doorbell});
}

// Moves the batch to the copy. Later batches need only be large enough to be worth the trip.
void WholeRows::take_batch() {
  constexpr std::size_t kSortsInMemory = 8;
  const Batch& batch = intake_.batch();
  if (batch.corpus.size.baskets == 0) return;
  const StageTimer timer(team_.stats(), Stage::kSieve);
  const bool is_first = size_.baskets == 0;
  if (is_first) copy_.emplace(query_, team_.threads(), query_.plan().rows_bytes / kSortsInMemory);
  use_copy([&](Copy& copy) { copy.add(batch.corpus); });
  totals_ = batch.added_to(totals_);
  size_ += batch.corpus.size;
  intake_.end_batch(Intake::Keep::kTotals);
  if (!is_first) return;
  IntakeLimits limits = intake_.limits();
  limits.most_batch_bytes = query_.plan().overflow_batch_bytes;
  intake_.set_limits(limits);
}

void WholeRows::forget_names() {
  if (!std::exchange(has_forgotten_, true)) {
    team_.on_way("whole rows with the names on disk, as there are more names than --memory holds");
  }
  const StageTimer timer(team_.stats(), Stage::kSieve);
  const Corpus& items = intake_.batch().corpus;
  use_copy([&](Copy& copy) { copy.keep_names(items); });
  heaviest_forgotten_ = add_up(heaviest_forgotten_, cut_that_leaves(0, items, team_.threads()));
  intake_.start_vocabulary(intake_.gate());
}

// A source that can be read again takes the place of a copy that cannot be written.
void WholeRows::use_copy(const std::function<void(Copy&)>& use) {
  try {
    if (copy_) use(*copy_);
  } catch (const TemporaryFileError&) {
    if (!intake_.source().can_rewind()) throw;
    copy_.reset();
  }
}

Ranked WholeRows::count_corpus(const Corpus& corpus, const Question& question, double bar) {
  const Plan& plan = query_.plan();
  const Threads& threads = team_.threads();
  // Summaries that are to be saved come while the answer waits.
  const bool awaits_summaries = query_.settings().keep_all && intake_.limits().is_for_rounds;
  const std::size_t all = awaits_summaries ? plan.rows_bytes * 2 / 3 : plan.rows_bytes;
  const std::size_t room = std::max(all - std::min(intake_.bytes_in_use(), all), all / 4);

  const auto count_above = [&](double cut) {
    const StageTimer sieving(team_.stats(), Stage::kSieve);
    std::vector<ItemId> ids = items_above(cut, corpus, threads);
    sort_by_name(ids, intake_.vocabulary().dictionary(), threads.pool);
    const auto items = std::make_shared<DictionaryItems>(
        question.kind, intake_.vocabulary().shared_dictionary(), std::move(ids));
    items->lower_margins.resize(query_.settings().needs_totals ? items->ids().size() : 0);
    threads.for_each(items->lower_margins.size(), [&](std::size_t rank) {
      items->lower_margins[rank] = corpus.totals->margins(items->ids()[rank]);
      if (question.kind.weighted) check_squares(items->lower_margins[rank].first);
    });

    const RowKeys::Limits limits{Evidence::kCounted, items->ids().size(),
                                 count_limit(cut_that_leaves(0, corpus, threads))};
    const KeyRules keys{question, limits, question.per_item != 0};
    RowCount rows(query_, team_, corpus, items->ids(), {keys, cut, room});
    Ranking ranking(keys, rows.sorting());
    rows.run(ranking, [&](std::size_t worker, auto words) { ranking.add_keys(words, worker); });
    const StageTimer timer(team_.stats(), Stage::kRank);
    return ranking.finish(items);
  };
  // Blocks from a copy go heaviest first, and need no guess to stop early.
  const ValueFacts& values = corpus.totals->values;
  const double guess = corpus.is_in_memory() && question.wants_top_counts()
                           ? KthEstimate(query_, team_, intake_.batch(), question.top).guess()
                           : 0;
  return count_from_guess(question, values, bar, values.just_under(guess), team_, count_above);
}

bool WholeRows::read_again(Range ids, const Corpus::PartVisitor& visit) {
  intake_.rewind(intake_.source());
  for (Pause pause = Pause::kFull; pause != Pause::kEnd;) {
    pause = intake_.fill();
    if (pause == Pause::kReportDue) continue;
    const Range now = intake_.vocabulary().ids();
    if (now.begin < ids.begin || now.end > ids.end)
      throw Error("the input changed while it was being read");
    const bool goes_on = pause != Pause::kStopped && visit(intake_.baskets());
    intake_.end_batch(Intake::Keep::kTotals);
    if (!goes_on) return false;
  }
  return true;
}

Ranked count_from_guess(const Question& question, const ValueFacts& values, double bar,
                        double guess, Team& team,
                        const std::function<Ranked(double cut)>& count_above) {
  // A sum that is so near the cut may be in doubt for that alone.
  const double margin = values.are_whole ? 1 : 1 - 1e-6;
  double safe_cut = values.just_under(std::max(question.minimum, bar));
  for (const double cut : {guess, std::floor(guess / 4)}) {
    if (cut <= safe_cut) break;
    Ranked ranked = count_above(cut);
    safe_cut = std::max(safe_cut, values.just_under(margin * ranked.bar));
    if (ranked.answer.exact || cut <= safe_cut || team.threads().is_late()) return ranked;
  }
  return count_above(safe_cut);
}

Ranked nothing_counted(const Question& question, double heaviest) {
  return {Proof(question, heaviest).conclude({})};
}

void check_squares(double squares) {
  constexpr double kLeast = 1e-280;  // what has underflowed is then lost in the rounding
  if (squares == 0 || (squares >= kLeast && std::isfinite(squares))) return;
  throw Error(
      "an item's values are too large or too small for a cosine; keep them between 1e-140 and "
      "1e140");
}

}  // namespace crop::internal
