#include "engine/summaries/cut_policy.hpp"

#include <cmath>
#include <utility>

#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

// Shares of a round's k-th count. In a pass that is the only one, the cuts are the width of the
// bounds, so they stay low.
constexpr double kLowShare = 0.1;
constexpr double kFirstShare = 0.5;  // a row that misses the first round is never tight
constexpr double kHighShare = 0.8;

constexpr std::uint64_t kScoutedItems = 1024;
// With baskets this long, summarising all their pairs costs more than many passes of whole rows.
constexpr std::uint64_t kPairsPerWordToScout = 1000;

}  // namespace

CutPolicy::CutPolicy(const Query& query, Reading& reading, CrewLink& link, FirstPass pass)
    : settings_(query.settings()),
      reading_(reading),
      link_(link),
      kth_(query, reading, link),
      // Live reports come before any second pass, and show what the cuts have cost.
      has_second_pass_(pass.has_second && !settings_.live),
      first_kth_(pass.kth) {}

double CutPolicy::population_of(const StreamTotals& totals) const {
  return static_cast<double>(reading_.kind().population(totals.baskets, totals.pairs_seen));
}

double CutPolicy::choose(const StreamTotals& so_far) {
  constexpr std::uint64_t kCheapPairs = 1 << 20;
  if (settings_.keep_all) return 0;
  const std::optional<double> share = share_of_input();
  const Question& question = settings_.question;
  const bool only_scouts = has_second_pass_ && !question.wants_top_counts();
  if (reading_.batch_pairs() <= kCheapPairs && !only_scouts) return 0;

  double cut = 0;
  if (only_scouts || is_time_up(reading_.tools().doorbell, Grace::kToCount)) {
    cut = scouting_cut(kScoutedItems);
  } else if (question.wants_top_counts()) {
    const auto before = population_of(so_far);
    cut = has_second_pass_ ? cut_of_first_pass(question.top, before)
                           : cut_of_only_pass(question.top, before);
  }
  cut = std::max({cut, threshold_cut(share), 0.0});
  if (has_second_pass_ && cut < 1 && !question.kind.weighted &&
      reading_.batch_pairs() > kPairsPerWordToScout * reading_.batch().words) {
    cut = scouting_cut(kScoutedItems);
  }
  return reading_.pairing().weights().integers ? std::floor(cut) : cut;
}

// Workers visit a round's baskets at random, which takes half as long while they stay in cache. So
// where the sieve lets many through, rounds get shorter, as far as that leaves them a useful cut.
void CutPolicy::learn(double cut, std::span<const Survivor> survivors) {
  constexpr double kCachedItems = 5e6;
  constexpr double kLeastCut = 20;
  charged_ += cut;
  if (!has_second_pass_ || settings_.question.kind.weighted || cut == 0) return;
  double kept_items = 1;
  for (const Survivor& item : survivors) kept_items += item.count;
  const double scale = std::max(kCachedItems / kept_items, kLeastCut / (cut + 1));
  reading_.intake().limit_words(
      static_cast<std::size_t>(scale * static_cast<double>(reading_.batch().words)));
}

// How much of the input the batch is, where that is known.
std::optional<double> CutPolicy::share_of_input() {
  const ReadProgress progress = reading_.source().progress();
  const std::uint64_t before = std::exchange(bytes_before_, progress.bytes);
  if (!progress.total_bytes || progress.bytes <= before) return std::nullopt;
  return static_cast<double>(progress.bytes - before) / static_cast<double>(*progress.total_bytes);
}

// All cuts together stay under a part of the threshold.
double CutPolicy::threshold_cut(std::optional<double> share_of_input) {
  constexpr double kOfThreshold = 0.25;
  constexpr double kUnknownShare = 1.0 / 16;
  if (settings_.min_support) {
    const StreamTotals batch = reading_.with_batch({});
    const std::uint64_t population = reading_.kind().population(batch.baskets, batch.pairs_seen);
    return kOfThreshold * static_cast<double>(settings_.min_support->of(population));
  }
  const double minimum = settings_.question.minimum;
  if (!share_of_input) return (kOfThreshold * minimum - charged_) * kUnknownShare;
  return kOfThreshold * std::min(minimum * *share_of_input, minimum - charged_);
}

// Lets only about so many of the heaviest items through, which is quick whatever the input.
double CutPolicy::scouting_cut(std::uint64_t items) {
  const std::vector<Survivor> heaviest = reading_.survivors(0, items);
  double cut = 0;
  double lightest = kInfinity;
  const Batch& batch = reading_.batch();
  for (const Survivor& item : heaviest) {
    if (!reading_.filter().is_in_focus(item.id)) {
      lightest = std::min(lightest, reading_.reach(batch, item.id));
    }
  }
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    const double reach = reading_.reach(batch, id);
    if (reach < lightest) cut = std::max(cut, reach);
  }
  return cut;
}

// The `top`-th highest lower bound in the summaries.
double CutPolicy::held_kth(std::uint64_t top) {
  BestOf<double, std::greater<>> highest(top);
  link_.ask(ListBest{top}, [&](std::size_t /*worker*/, std::span<const double> lower_bounds) {
    for (const double lower : lower_bounds) highest.offer(lower);
  });
  return highest.last().value_or(0);
}

double CutPolicy::scaled_to_batch(double held, double before) {
  return held * population_of(reading_.with_batch({})) / before;
}

double CutPolicy::cut_of_only_pass(std::uint64_t top, double before) {
  if (settings_.question.kind.weighted) return kLowShare * kth_.guess(top);
  // A search is far cheaper than summarising every pair, which is what no cut would mean.
  if (before == 0) return kLowShare * kth_.guess_or_search(top);
  const double guess = kth_.guess(top);
  if (kLowShare * guess >= 1 || !kth_.is_worth_finding(top)) return kLowShare * guess;
  return kLowShare * std::max(guess, scaled_to_batch(held_kth(top), before));
}

// The cuts need only add up to less than the k-th count, so they take most of what that is known to
// be.
double CutPolicy::cut_of_first_pass(std::uint64_t top, double before) {
  constexpr double kOfHeld = 0.9;
  // A product's terms cost several times what a count's do, and its heaviest entries mostly join
  // its longest rows and columns. Those alone give a bar that drops most of the input.
  constexpr std::uint64_t kItemsPerRow = 4;
  if (settings_.question.kind.weighted) return scouting_cut(kItemsPerRow * top + kScoutedItems);
  if (!kth_.is_worth_finding(top)) return scouting_cut(kScoutedItems);
  if (before == 0) return kFirstShare * (first_kth_ ? *first_kth_ : kth_.guess_or_search(top));
  const double held = held_kth(top);
  const double kth = std::max(kth_.guess(top), scaled_to_batch(held, before));
  return std::clamp(kOfHeld * held - charged_, kLowShare * kth, kHighShare * kth);
}

}  // namespace crop::internal
