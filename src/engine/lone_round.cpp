#include "engine/lone_round.hpp"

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

MessageWriter write_rank_order(Workspace& work, const Batch& batch, std::vector<Survivor> survivors,
                               const Question& question, double cut) {
  MessageWriter message = work.link.begin(Command::kRankRound);
  message.put(RankOrder{question, cut, static_cast<double>(work.totals.baskets)});
  work.write_round(batch, survivors, message);
  const StageTimer timer(work.stats, Stage::kSieve);
  rank_names(survivors, work.dictionary, message.array<std::uint32_t>(survivors.size()));
  std::ranges::transform(survivors, message.array<std::uint32_t>(survivors.size()).begin(),
                         &Survivor::count);
  return message;
}

Finding rank_above(Workspace& work, const Question& question, double cut) {
  const Batch& batch = work.intake.batch();
  const MessageWriter message = write_rank_order(work, batch, work.survivors(cut), question, cut);
  Ranker ranker = work.make_ranker(question, Ranker::Evidence::kCounted);
  const auto total_of = [&](ItemId id) {
    const double count = work.settings.needs_totals ? batch.count_of(id) : 0;
    return Bounds{count, count};
  };
  Status status = work.link.ask<Candidate>(message, [&](std::size_t, const Candidate& candidate) {
    work.offer(candidate, total_of(candidate.a), total_of(candidate.b), ranker);
  });
  status.unseen = cut;
  return work.finish(ranker, status);
}

}  // namespace

// Counts the pairs of the heaviest items alone, and in a sample of the baskets. That can only
// lower the result, and keeps the work small however long the baskets are.
double estimate_kth(Workspace& work, std::uint64_t top) {
  constexpr std::uint64_t kMostRows = 1 << 20;
  if (top > kMostRows || work.batch_pairs() <= std::max(kFewPairs, top)) return 0;
  const auto items =
      static_cast<std::size_t>(std::max(8 * std::sqrt(static_cast<double>(top)), 128.0));
  std::vector<Survivor> heaviest =
      work.survivors(0, work.is_product() ? std::max<std::size_t>(2 * items, 3 * top) : items);
  if (heaviest.size() * heaviest.size() < 2 * top) return 0;

  // One term may make up a whole entry of a product, so a sample would say little.
  const Batch& whole = work.intake.batch();
  const Batch batch = work.is_product() ? whole : sample_of(whole);
  const Question question{.subject = work.settings.question.subject, .top = top};
  const MessageWriter message =
      write_rank_order(work, batch, std::move(heaviest), question, work.is_product() ? 0 : 2);
  std::vector<double> counts;
  work.link.skip_load();
  work.link.ask<Candidate>(message, [&](std::size_t, const Candidate& candidate) {
    counts.push_back(candidate.count.magnitude().lower);
  });
  if (counts.size() < top) return 0;
  const auto kth = counts.begin() + static_cast<std::ptrdiff_t>(top - 1);
  std::ranges::nth_element(counts, kth, std::greater());
  if (batch.words == whole.words) return *kth;
  const double scale = static_cast<double>(whole.words) / static_cast<double>(batch.words);
  return std::max(*kth - 2 * std::sqrt(*kth), 0.0) * scale;
}

Finding rank_lone_round(Workspace& work, const Question& question, double bar) {
  const double safe_cut = work.just_under(std::max(question.minimum, bar));
  double cut = safe_cut;
  if (question.wants_top_counts()) {
    cut = std::max(cut, work.just_under(estimate_kth(work, question.top)));
  }
  // A cut that was too high leaves too few rows: try once more, and then take no risk.
  for (const double attempt : {cut, std::floor(cut / 4)}) {
    if (attempt <= safe_cut) break;
    Finding finding = rank_above(work, question, attempt);
    if (finding.answer.exact) return finding;
  }
  return rank_above(work, question, safe_cut);
}

}  // namespace crop::internal
