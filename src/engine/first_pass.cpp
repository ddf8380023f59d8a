#include "engine/first_pass.hpp"

#include <cmath>

#include "answer/kth_highest.hpp"
#include "engine/lone_round.hpp"

namespace crop::internal {
namespace {

// Of a round's k-th count. Where the first pass is the last, its cuts are the width of the bounds.
constexpr double kLowShare = 0.1;

// A product's terms cost several times what a count's do, and its heaviest entries mostly join its
// longest rows and columns. So a first pass that is not the last counts those alone, to find a bar
// that drops most of the input from the next.
double scouting_cut(Workspace& work, std::uint64_t top) {
  const Batch& batch = work.intake.batch();
  const std::vector<Survivor> heaviest = work.survivors(0, 4 * top + 1024);
  double lightest = kInfinity;
  for (const Survivor& item : heaviest) lightest = std::min(lightest, work.reach(batch, item.id));
  return heaviest.size() > 2 * top + 512 ? work.just_under(lightest) : 0;
}

// The `top`-th highest lower bound in the summaries.
double held_kth(Workspace& work, std::uint64_t top) {
  MessageWriter message = work.link.begin(Command::kListBest);
  message.put(top);
  KthHighest kth(top);
  work.link.ask<double>(message, [&](std::size_t, double lower) { kth.add(lower); });
  return kth.value();
}

// Workers visit a round's baskets at random, which takes half as long while they stay in cache. So
// where the sieve lets many through, rounds get shorter, as far as that leaves them a useful cut.
void fit_rounds_to_cache(Workspace& work, std::uint64_t kept_items, double cut) {
  constexpr double kCachedItems = 5e6;
  constexpr double kLeastCut = 20;
  const double scale =
      std::max(kCachedItems / static_cast<double>(kept_items + 1), kLeastCut / (cut + 1));
  work.intake.limit_words(
      static_cast<std::size_t>(scale * static_cast<double>(work.intake.batch().words)));
}

}  // namespace

std::uint64_t summarise_round(Workspace& work, double cut) {
  work.record_items(false);
  work.intake.cover(work.ledger.end_id());
  const Batch& batch = work.intake.batch();
  std::vector<Survivor> survivors = work.survivors(cut);

  MessageWriter message = work.link.begin(Command::kSummarise);
  message.put(SummariseOrder{cut, work.may_be_negative()});
  // The order of the pairs decides who wins a tie.
  work.write_round(batch, survivors, message, {.in_order = cut == 0});
  std::ranges::transform(survivors, message.array<double>(survivors.size()).begin(),
                         [&](const Survivor& item) { return work.ledger.total(item.id).upper; });
  put_by_id(message, work.ledger.hashes());
  if (cut > 0) {
    message.put(batch.first_id);
    write_labels(survivors, batch.first_id, message.array<Label>(batch.end_id - batch.first_id));
    message.put(batch.first_id);
    ItemId id = batch.first_id;
    for (double& reach : message.array<double>(batch.end_id - id)) reach = work.reach(batch, id++);
  }
  work.link.post(message);
  std::uint64_t kept_items = 0;
  for (const Survivor& item : survivors) kept_items += item.count;
  return kept_items;
}

double FirstPass::baskets_before_batch() {
  return static_cast<double>(work_.totals.baskets - work_.intake.batch().baskets);
}

// Betters a quick `guess` at the batch's k-th count. `held` is the summaries' k-th count.
double FirstPass::refine_kth(std::uint64_t top, double guess, double held) {
  if (const double before = baskets_before_batch(); before > 0) {
    return std::max(guess, held * static_cast<double>(work_.intake.batch().baskets) / before);
  }
  // A search is far cheaper than summarising every pair, which is what no cut would mean.
  return kLowShare * guess < 1 ? search_kth(work_, top, 1 / kLowShare) : guess;
}

double FirstPass::cut_of_last_pass(std::uint64_t top) {
  const double guess = estimate_kth(work_, top);
  if (kLowShare * guess >= 1 || work_.is_product() || !can_find_kth(work_, top)) {
    return kLowShare * guess;
  }
  return kLowShare * refine_kth(top, guess, baskets_before_batch() > 0 ? held_kth(work_, top) : 0);
}

// The cuts need only add up to less than the k-th count, so they take most of what that is known to
// be.
double FirstPass::cut_before_further_passes(std::uint64_t top) {
  constexpr double kFirstShare = 0.5;  // a row that misses the first round is never tight
  constexpr double kHighShare = 0.8;
  constexpr double kOfHeld = 0.9;
  if (work_.is_product()) return scouting_cut(work_, top);
  if (!can_find_kth(work_, top)) return 0;
  const double guess = estimate_kth(work_, top);
  if (baskets_before_batch() == 0) return kFirstShare * refine_kth(top, guess, 0);
  const double held = held_kth(work_, top);
  const double kth = refine_kth(top, guess, held);
  return std::clamp(kOfHeld * held - charged_, kLowShare * kth, kHighShare * kth);
}

// Any cut is safe, as the floors are charged for it. A higher one is faster and looser.
double FirstPass::choose_cut(std::optional<double> share, bool may_read_again) {
  constexpr std::uint64_t kCheapPairs = 1 << 20;
  constexpr double kOfThreshold = 0.25;
  constexpr double kUnknownShare = 1.0 / 16;
  const Settings& settings = work_.settings;
  if (settings.keep_all || work_.batch_pairs() <= kCheapPairs) return 0;

  const Question& question = settings.question;
  double cut = (kOfThreshold * question.minimum - charged_) * kUnknownShare;
  if (share) cut = kOfThreshold * std::min(question.minimum * *share, question.minimum - charged_);
  if (settings.min_support) {
    cut =
        kOfThreshold * static_cast<double>(settings.min_support->of(work_.intake.batch().baskets));
  }
  if (question.wants_top_counts()) {
    cut = std::max(cut, may_read_again ? cut_before_further_passes(question.top)
                                       : cut_of_last_pass(question.top));
  }
  return std::max(work_.is_integral() ? std::floor(cut) : cut, 0.0);
}

void FirstPass::summarise(std::optional<double> share, bool may_read_again) {
  const double cut = choose_cut(share, may_read_again);
  charged_ += cut;
  const std::uint64_t kept_items = summarise_round(work_, cut);
  if (may_read_again && !work_.is_product() && cut > 0) fit_rounds_to_cache(work_, kept_items, cut);
  work_.record_items(true);
}

Finding FirstPass::report(const Question& question) {
  Ranker ranker = work_.make_ranker(question, Ranker::Evidence::kBounded);
  MessageWriter message = work_.link.begin(Command::kReport);
  message.put(question);
  Status status = work_.link.ask<Candidate>(message, [&](std::size_t, Candidate candidate) {
    const double most =
        std::min(work_.ledger.total(candidate.a).upper, work_.ledger.total(candidate.b).upper);
    candidate.count = {std::max(candidate.count.lower, -most),
                       std::min(candidate.count.upper, most)};
    candidate.value =
        std::min(std::max(candidate.value, candidate.count.lower), candidate.count.upper);
    work_.offer_held(candidate, ranker);
  });
  if (status.unseen > 0) status.unseen = std::min(status.unseen, work_.ledger.heaviest_possible());
  return work_.finish(ranker, status);
}

}  // namespace crop::internal
