#include "engine/rows/kth_estimate.hpp"

#include <cmath>

namespace crop::internal {
namespace {

// Below this, counting every pair costs less than finding out which to skip.
constexpr std::uint64_t kFewPairs = 1 << 17;

// The first baskets of each segment, so that a stream that drifts is sampled all along.
Batch sample_of(const Batch& batch) {
  constexpr std::size_t kStride = 16;
  constexpr std::size_t kLeastWords = 1 << 14;
  const std::size_t stride = std::clamp<std::size_t>(batch.words / kLeastWords, 1, kStride);
  Batch sample{.segments = {}, .tallies = {}, .first_id = batch.first_id, .end_id = batch.end_id};
  for (Segment segment : batch.segments) {
    std::size_t end = 0;
    for (segment.baskets = 0; end < segment.words.size() / stride; ++segment.baskets) {
      end += segment.words[end] + 1;
    }
    segment.words = segment.words.first(end);
    sample.segments.push_back(segment);
    sample.words += end;
  }
  return sample;
}

}  // namespace

bool KthEstimate::is_worth_finding(std::uint64_t top) const {
  constexpr std::size_t kBytesPerRow = 32;
  const std::size_t most_rows =
      std::clamp<std::size_t>(query_.plan().answer_bytes / kBytesPerRow, 1 << 16, 1 << 20);
  return top <= most_rows && reading_.batch_pairs() > std::max(kFewPairs, top);
}

// The `top`-th highest count above `cut` among the pairs of `items`, or 0.
double KthEstimate::kth_among(const Batch& batch, std::span<const Survivor> items,
                              std::uint64_t top, double cut) {
  const RowJob job{.question = {.kind = query_.settings().question.kind, .top = top},
                   .cut = cut,
                   .size = {},
                   .batch = &batch,
                   .is_trial = true};
  const CountedAnswer counted = count_batch(job, items, query_, reading_, link_);
  return counted.answer.row_count == top ? counted.bar : 0;
}

// The same for the whole batch, as a sample suggests it: low by two standard deviations.
double KthEstimate::sampled_kth(std::span<const Survivor> items, std::uint64_t top) {
  const Batch& whole = reading_.batch();
  const Batch sample = sample_of(whole);
  const double kth = kth_among(sample, items, top, 2);
  if (sample.words == whole.words) return kth;
  const double scale = static_cast<double>(whole.words) / static_cast<double>(sample.words);
  return std::max(kth - 2 * std::sqrt(kth), 0.0) * scale;
}

// Counts the pairs of the heaviest items alone, and in a sample of the baskets. That can only
// lower the result, and keeps the work small however long the baskets are.
double KthEstimate::guess(std::uint64_t top) {
  if (!is_worth_finding(top)) return 0;
  // So many items have 32 pairs for each row that is asked for.
  const auto items =
      static_cast<std::size_t>(std::max(8 * std::sqrt(static_cast<double>(top)), 128.0));
  const bool weighted = query_.settings().question.kind.carries_weights();
  const std::vector<Survivor> heaviest =
      reading_.survivors(0, weighted ? std::max<std::size_t>(2 * items, 3 * top) : items);
  if (heaviest.size() * heaviest.size() < 2 * top) return 0;
  // One term may make up a whole sum, so a sample would say little.
  return weighted ? kth_among(reading_.batch(), heaviest, top, 0) : sampled_kth(heaviest, top);
}

double KthEstimate::guess_or_search(std::uint64_t top) {
  constexpr double kEnough = 10;  // for a cut of a tenth of it
  if (!is_worth_finding(top)) return 0;
  if (const double quick = guess(top); quick >= kEnough) return quick;
  const std::vector<Survivor> repeated = reading_.survivors(1);
  const double sampled = sampled_kth(repeated, top);
  return sampled >= kEnough ? sampled : kth_among(reading_.batch(), repeated, top, 1);
}

}  // namespace crop::internal
