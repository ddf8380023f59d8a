#include "engine/summaries/cut_policy.hpp"

#include <cmath>

#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

// Shares of a round's k-th count. In a pass that is the only one, the cuts are the width of the
// bounds, so they stay low.
constexpr double kLowShare = 0.1;
constexpr double kFirstShare = 0.5;  // a row that misses the first round is never tight
constexpr double kHighShare = 0.8;

}  // namespace

double CutPolicy::population_of(const StreamTotals& totals) const {
  return static_cast<double>(question_.kind.population(totals.baskets, totals.pairs_seen));
}

double CutPolicy::choose(const Batch& batch, const StreamTotals& so_far) {
  constexpr std::uint64_t kCheapPairs = 1 << 20;
  // With baskets this long, summarising all their pairs costs more than many passes of whole rows.
  constexpr std::uint64_t kPairsPerWordToScout = 1000;
  if (settings_.keep_all) return 0;
  const CorpusSize& size = batch.corpus.size;
  const double for_threshold = threshold_cut(batch);
  const bool only_scouts = pass_.has_second && !question_.wants_top_counts();
  if (size.pairs <= kCheapPairs && !only_scouts) return 0;

  double cut = 0;
  if (only_scouts || team_.threads().is_late()) {
    cut = scouting_cut(batch);
  } else if (question_.wants_top_counts()) {
    std::optional<double> growth;
    if (population_of(so_far) > 0)
      growth = population_of(batch.added_to({})) / population_of(so_far);
    cut = pass_.has_second ? cut_of_first_pass(batch, growth) : cut_of_only_pass(batch, growth);
  }
  cut = std::max({cut, for_threshold, 0.0});
  if (pass_.has_second && cut < 1 && !question_.kind.weighted &&
      size.pairs > kPairsPerWordToScout * size.words) {
    cut = scouting_cut(batch);
  }
  return batch.corpus.totals->values.are_whole ? std::floor(cut) : cut;
}

// A round's baskets are visited at random, which takes half as long while they stay in cache. So
// where the cut lets many through, rounds get shorter, as far as that leaves them a useful cut.
std::size_t CutPolicy::learn(double cut, const Corpus& corpus, std::span<const ItemId> items) {
  constexpr double kCachedItems = 5e6;
  constexpr double kLeastCut = 20;
  charged_ += cut;
  if (!pass_.has_second || question_.kind.weighted || cut == 0) return next_words_;
  double kept_items = 1;
  for (const ItemId id : items) kept_items += corpus.totals->count(id);
  const double scale = std::max(kCachedItems / kept_items, kLeastCut / (cut + 1));
  return next_words_ = static_cast<std::size_t>(scale * static_cast<double>(corpus.size.words));
}

// All cuts together stay under a part of the threshold.
double CutPolicy::threshold_cut(const Batch& batch) {
  constexpr double kOfThreshold = 0.25;
  constexpr double kUnknownShare = 1.0 / 16;
  const auto [bytes, total_bytes] = batch.progress;
  const std::uint64_t before = std::exchange(bytes_before_, bytes);
  if (settings_.min_support) {
    const auto population = static_cast<std::uint64_t>(population_of(batch.added_to({})));
    return kOfThreshold * static_cast<double>(settings_.min_support->of(population));
  }
  const double minimum = question_.minimum / (settings_.last.is_given() ? kSlices : 1);
  if (!total_bytes || bytes <= before) return (kOfThreshold * minimum - charged_) * kUnknownShare;
  const double share = static_cast<double>(bytes - before) / static_cast<double>(*total_bytes);
  return kOfThreshold * std::min(minimum * share, minimum - charged_);
}

// Lets only some of the heaviest items through, which is quick whatever the input.
double CutPolicy::scouting_cut(const Batch& batch, std::uint64_t more_items) {
  constexpr std::uint64_t kItems = 1024;
  return cut_that_leaves(kItems + more_items, batch.corpus, team_.threads());
}

// The k-th highest lower bound in the summaries.
double CutPolicy::held_kth() {
  BestOf<double, std::greater<>> highest(question_.top);
  team_.ask(ListBest{question_.top}, team_.board(),
            [&](std::size_t /*worker*/, std::span<const double> lower_bounds) {
              for (const double lower : lower_bounds) highest.offer(lower);
            });
  return highest.last().value_or(0);
}

double CutPolicy::cut_of_only_pass(const Batch& batch, std::optional<double> growth) {
  const KthEstimate kth(query_, team_, batch, question_.top);
  if (question_.kind.weighted) return kLowShare * kth.guess();
  // A search is far cheaper than summarising every pair, which is what no cut would mean.
  if (!growth) return kLowShare * kth.guess_or_search();
  const double guess = kth.guess();
  if (kLowShare * guess >= 1 || !kth.is_worth_finding()) return kLowShare * guess;
  return kLowShare * std::max(guess, held_kth() * *growth);
}

// The cuts need only add up to less than the k-th count, so they take most of what that is known to
// be.
double CutPolicy::cut_of_first_pass(const Batch& batch, std::optional<double> growth) {
  constexpr double kOfHeld = 0.9;
  // A product's terms cost several times what a count's do, and its heaviest entries mostly join
  // its longest rows and columns. Those alone give a bar that drops most of the input.
  constexpr std::uint64_t kItemsPerRow = 4;
  if (question_.kind.weighted) return scouting_cut(batch, kItemsPerRow * question_.top);
  const KthEstimate estimate(query_, team_, batch, question_.top);
  if (!estimate.is_worth_finding()) return scouting_cut(batch);
  if (!growth) return kFirstShare * (pass_.kth ? *pass_.kth : estimate.guess_or_search());
  const double held = held_kth();
  const double kth = std::max(estimate.guess(), held * *growth);
  return std::clamp(kOfHeld * held - charged_, kLowShare * kth, kHighShare * kth);
}

}  // namespace crop::internal
