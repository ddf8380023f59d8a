#include "engine/lone_round.hpp"

#include <cmath>

#include "answer/kth_highest.hpp"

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
  work.write_round(batch, survivors, message, {.rows_dealt = true});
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

// The `top`-th highest count above `cut` among the pairs of `items`, or 0.
double kth_among(Workspace& work, const Batch& batch, std::vector<Survivor> items,
                 std::uint64_t top, double cut) {
  const Question question{.subject = work.settings.question.subject, .top = top};
  const MessageWriter message = write_rank_order(work, batch, std::move(items), question, cut);
  KthHighest kth(top);
  work.link.skip_load();
  work.link.ask<Candidate>(message, [&](std::size_t, const Candidate& candidate) {
    kth.add(candidate.count.magnitude().lower);
  });
  return kth.value();
}

// The same for the whole batch, as a sample suggests it: low by two standard deviations.
double sampled_kth(Workspace& work, std::vector<Survivor> items, std::uint64_t top) {
  const Batch& whole = work.intake.batch();
  const Batch sample = sample_of(whole);
  const double kth = kth_among(work, sample, std::move(items), top, 2);
  if (sample.words == whole.words) return kth;
  const double scale = static_cast<double>(whole.words) / static_cast<double>(sample.words);
  return std::max(kth - 2 * std::sqrt(kth), 0.0) * scale;
}

}  // namespace

bool can_find_kth(Workspace& work, std::uint64_t top) {
  constexpr std::size_t kBytesPerRow = 32;
  const std::size_t most_rows =
      std::clamp<std::size_t>(work.plan.answer_bytes / kBytesPerRow, 1 << 16, 1 << 20);
  return top <= most_rows && work.batch_pairs() > std::max(kFewPairs, top);
}

// Counts the pairs of the heaviest items alone, and in a sample of the baskets. That can only
// lower the result, and keeps the work small however long the baskets are.
double estimate_kth(Workspace& work, std::uint64_t top) {
  if (!can_find_kth(work, top)) return 0;
  const auto items =
      static_cast<std::size_t>(std::max(8 * std::sqrt(static_cast<double>(top)), 128.0));
  std::vector<Survivor> heaviest =
      work.survivors(0, work.is_product() ? std::max<std::size_t>(2 * items, 3 * top) : items);
  if (heaviest.size() * heaviest.size() < 2 * top) return 0;

  // One term may make up a whole entry of a product, so a sample would say little.
  if (work.is_product()) return kth_among(work, work.intake.batch(), std::move(heaviest), top, 0);
  return sampled_kth(work, std::move(heaviest), top);
}

double search_kth(Workspace& work, std::uint64_t top, double enough) {
  std::vector<Survivor> repeated = work.survivors(1);
  const double guess = sampled_kth(work, repeated, top);
  if (guess >= enough) return guess;
  return kth_among(work, work.intake.batch(), std::move(repeated), top, 1);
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
