#include "engine/kth_estimate.hpp"

#include <atomic>
#include <mutex>

#include "rows/row_counter.hpp"
#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

using Highest = BestOf<double, std::greater<>>;

class HighestCounts final : public Selector {
 public:
  HighestCounts(const Labels& labels, std::uint64_t top, double cut)
      : highest(top), labels_(labels), cut_(cut) {}

  bool begin_row(Label row) override { return labels_.reach(row_ = row) >= least(0); }
  double least(double /*total*/) const override {
    return std::nextafter(highest.bar().value_or(cut_), kInfinity);
  }
  void offer(std::span<const Partner> partners) override {
    for (const Partner& partner : partners) {
      const double size = std::abs(partner.value);
      if (size > cut_ && labels_.admits(row_, partner.column)) highest.offer(size);
    }
  }

  Highest highest;

 private:
  const Labels& labels_;
  double cut_;
  Label row_ = 0;
};

}  // namespace

bool KthEstimate::is_worth_finding() const {
  // Below this, counting every pair costs less than finding out which to skip.
  constexpr std::uint64_t kFewPairs = 1 << 17;
  constexpr std::size_t kBytesPerRow = 32;
  const std::size_t most_rows =
      std::clamp<std::size_t>(query_.plan().answer_bytes / kBytesPerRow, 1 << 16, 1 << 20);
  return top_ <= most_rows && batch_.corpus.size.pairs > std::max(kFewPairs, top_);
}

// The k-th highest count above `cut` among the pairs of `items`, or 0.
double KthEstimate::kth_among(const Corpus& corpus, std::span<const ItemId> items,
                              double cut) const {
  constexpr double kCostAtOnce = 1 << 17;
  const Settings& settings = query_.settings();
  const Threads& threads = team_.threads();
  const Question question{.kind = corpus.kind, .across = settings.question.across};
  Arena arena = team_.board();
  const StageTimer timer(team_.stats(), Stage::kSieve);
  const Labelling labelling =
      label_items(items, corpus, {question, settings.parameters, settings.shard}, arena, threads);
  const Labels& labels = labelling.labels;
  Block block = whole_block(corpus, labelling, BlockUse::kToCountRows, arena, threads);
  index_rows(labels.rows(), labels, block, arena, threads);

  const std::vector<Range> strips = strips_of(block, labels, corpus.size, kCostAtOnce);
  const std::size_t lanes =
      std::min(strips.size(), threads.that_fit(kernel_bytes(labels) + 4 * top_ * sizeof(double)));
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  Highest highest(top_);
  threads.pool.run(lanes, [&](std::size_t /*thread*/) {
    HighestCounts selector(labels, top_, cut);
    RowCounter counter({question, labels, block}, selector);
    for (std::size_t strip = 0; (strip = next++) < strips.size() && !threads.is_late();) {
      for (std::size_t at = strips[strip].begin; at < strips[strip].end; ++at) counter.count(at);
    }
    const std::lock_guard lock(mutex);
    for (const double count : selector.highest.kept()) highest.offer(count);
  });
  return highest.last().value_or(0);
}

// The same for the whole batch, as a sample suggests it: low by two standard deviations.
double KthEstimate::sampled_kth(std::span<const ItemId> items) const {
  const Corpus sample = sample_of(batch_.corpus, team_.threads().pool);
  const double kth = kth_among(sample, items, 2);
  if (sample.share_of_totals == 1) return kth;
  return std::max(kth - 2 * std::sqrt(kth), 0.0) / sample.share_of_totals;
}

// Counts the pairs of the heaviest items alone, and in a sample of the baskets. That can only
// lower the result, and keeps the work small however long the baskets are.
double KthEstimate::guess() const {
  if (!is_worth_finding()) return 0;
  const Corpus& corpus = batch_.corpus;
  // So many items have 32 pairs for each row that is asked for.
  const auto few =
      static_cast<std::size_t>(std::max(8 * std::sqrt(static_cast<double>(top_)), 128.0));
  const bool has_weights = corpus.kind.carries_weights();
  const double cut = cut_that_leaves(has_weights ? std::max<std::size_t>(2 * few, 3 * top_) : few,
                                     corpus, team_.threads());
  std::vector<ItemId> items = items_above(cut, corpus, team_.threads());
  for (const ItemId id : batch_.focus) {  // without them there would be no pairs at all
    if (corpus.ids.contains(id) && corpus.totals->reach(id) <= cut) items.push_back(id);
  }
  if (items.size() * items.size() < 2 * top_) return 0;
  if (!has_weights) return sampled_kth(items);
  // One term may make up a whole sum, so a sample says little. It serves where the board has no
  // room.
  constexpr double kBytesPerPlace = 32;
  double places = 0;
  for (const ItemId id : items) places += corpus.totals->count(id);
  const bool fits = kBytesPerPlace * places <= static_cast<double>(query_.plan().rows_bytes) / 4;
  return fits ? kth_among(corpus, items, 0) : sampled_kth(items);
}

double KthEstimate::guess_or_search() const {
  constexpr double kEnough = 10;  // for a cut of a tenth of it
  if (!is_worth_finding()) return 0;
  if (const double quick = guess(); quick >= kEnough) return quick;
  const std::vector<ItemId> repeated = items_above(1, batch_.corpus, team_.threads());
  const double sampled = sampled_kth(repeated);
  return sampled >= kEnough ? sampled : kth_among(batch_.corpus, repeated, 1);
}

}  // namespace crop::internal
