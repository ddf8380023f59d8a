#include "engine/summaries/summaries.hpp"

#include <limits>
#include <numeric>

#include "engine/summaries/sketch_saver.hpp"

namespace crop::internal {

Summaries::Summaries(const Query& query, Reading& reading, CrewLink& link, FirstPass pass)
    : query_(query),
      reading_(reading),
      link_(link),
      residents_(query, reading, link),
      cuts_(query, reading, link, pass) {}

bool Summaries::make_room() {
  residents_.make_room(kCrowded);
  return true;
}

void Summaries::take_batch() {
  if (reading_.batch().baskets == 0) return;
  const StreamTotals totals = reading_.with_batch(totals_);
  const double cut = cuts_.choose(totals_);
  residents_.enter_items();
  std::vector<Survivor> survivors = reading_.survivors(cut);
  send_round(cut, survivors);
  cuts_.learn(cut, survivors);
  totals_ = totals;
  if (query_.settings().keep_all) {
    totals_.fingerprint += fingerprint_of(reading_.batch(), residents_.ledger(), reading_.kind());
  }
  residents_.end_round();
}

void Summaries::send_round(double cut, std::vector<Survivor>& survivors) {
  Message<Summarise> message = link_.begin<Summarise>();
  // Without a cut, the order of the pairs decides who wins a tie.
  residents_.write_round(survivors, cut == 0, message.writer);
  const Ledger& ledger = residents_.ledger();
  std::vector<double> histories(survivors.size());
  std::ranges::transform(survivors, histories.begin(),
                         [&](const Survivor& item) { return ledger.total(item.id).upper; });

  std::vector<ItemId> ids(reading_.kind().entries == Entries::kAll ? 0 : survivors.size());
  for (std::size_t label = 0; label < ids.size(); ++label) ids[label] = survivors[label].id;
  const std::vector<std::uint64_t> indices = matrix_indices(ids, reading_.dictionary());

  // A sketch that is to be saved is worth the wait for its last round.
  const bool may_give_up = reading_.tools().doorbell != nullptr && !query_.settings().save_path;
  const Batch& batch = reading_.batch();
  std::vector<Label> labels(cut > 0 || may_give_up ? batch.end_id - batch.first_id : 0);
  std::vector<double> reaches(labels.size());
  if (!labels.empty()) write_labels(survivors, batch.first_id, std::span(labels));
  for (ItemId at = 0; at < reaches.size(); ++at)
    reaches[at] = reading_.reach(batch, batch.first_id + at);
  link_.post(message, {.cut = cut,
                       .negative = reading_.pairing().weights().any_negative,
                       .may_give_up = may_give_up,
                       .histories = histories,
                       .indices = indices,
                       .hashes = ledger.hashes(),
                       .labels = {batch.first_id, labels},
                       .reaches = {batch.first_id, reaches},
                       .round = {}});
}

Finding Summaries::report(const Settings& asking) {
  take_batch();
  const Question question = asking.question_for(totals_);
  const Ledger& ledger = residents_.ledger();
  Ranker ranker = residents_.make_ranker(question);
  const auto offer = [&](std::size_t /*worker*/, std::span<const Candidate> candidates) {
    for (const auto [key, held] : candidates) {
      const double most =
          std::min(ledger.total(first_item(key)).upper, ledger.total(second_item(key)).upper);
      const Bounds count{std::max(held.lower, -most), std::min(held.upper, most)};
      const double middle = std::midpoint(held.lower, held.upper);
      residents_.offer(key, count, std::min(std::max(middle, count.lower), count.upper), question,
                       ranker);
    }
  };
  Unsent unsent = link_.ask(ListCandidates{question}, offer);
  if (unsent.unseen > 0) unsent.unseen = std::min(unsent.unseen, ledger.heaviest_possible());
  return residents_.finish(ranker, unsent, question, totals_);
}

bool Summaries::proves(const Finding& finding) {
  const bool loose_totals = query_.settings().needs_totals && residents_.ledger().has_forgotten();
  return finding.answer.exact && !loose_totals;
}

void Summaries::load(const std::function<void(SketchLoader&)>& load) {
  take_batch();
  SketchLoader loader(query_, reading_, residents_, link_, totals_);
  load(loader);
  loader.finish();
}

void Summaries::save(const std::string& path, bool complete) {
  take_batch();
  save_counted(path, complete);
}

void Summaries::save_counted(const std::string& path, bool complete) {
  const Settings& settings = query_.settings();
  save_sketch({settings.parameters, settings.shard, totals_, complete}, residents_.ledger(),
              reading_.dictionary(), link_, path);
}

// No pair is heavier than its lighter item, so the items under the bar go, without loss.
NameFloors Summaries::hand_over(double bar) {
  constexpr double kRoundingMargin = 1 - 1e-6;  // a second count of the same sum may be lower
  bar = reading_.pairing().weights().integers
            ? std::max(std::ceil(bar), 1.0)
            : std::max(bar * kRoundingMargin, std::numeric_limits<double>::denorm_min());
  Ledger& ledger = residents_.ledger();
  ledger.for_each([&](ItemId id) {
    const bool is_number = id >= reading_.dictionary().origin();
    if (is_number && ledger.total(id).upper < bar) reading_.intake().set_blocked(id, true);
  });
  reading_.forget_names([&](ItemId id) {
    ledger.forget(id);
    return true;
  });
  link_.post(Configure{query_.plan().worker});
  link_.release_board();
  return {std::move(ledger.floors()), bar};
}

}  // namespace crop::internal
