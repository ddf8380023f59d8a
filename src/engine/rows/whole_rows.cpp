#include "engine/rows/whole_rows.hpp"

#include <cassert>
#include <cmath>

#include "engine/rows/kth_estimate.hpp"

namespace crop::internal {

bool WholeRows::make_room() {
  return is_in_memory() || reading_.intake().name_pressure() <= Intake::kFullOfNames;
}

void WholeRows::take_batch() {
  const Batch& batch = reading_.batch();
  if (batch.baskets == 0) return;
  const StageTimer timer(link_.stats(), Stage::kSieve);
  const bool is_first = is_in_memory();
  try {
    if (is_first) copy_.emplace();
    const Baskets baskets = [&](const SiftTable& table, const FrameSink& sink) {
      return sift(batch, reading_.tools().pool, table, sink);
    };
    if (copy_)
      copy_->append(baskets, SiftTable::of_all(batch.first_id, batch.end_id, reading_.kind()));
  } catch (const Error&) {
    if (!reading_.source().can_rewind()) throw;
    copy_.reset();
  }
  totals_ = reading_.with_batch(totals_);
  weights_.add_batch();
  taken_ = size_with_batch(taken_, reading_);
  reading_.end_batch();
  if (!is_first) return;
  IntakeLimits limits = reading_.intake().limits();
  limits.most_batch_bytes = query_.plan().overflow_batch_bytes;
  reading_.intake().set_limits(limits);
}

Finding WholeRows::report(const Settings& asking) {
  const StreamTotals totals = reading_.with_batch(totals_);
  const Question question = asking.question_for(totals);
  CountedAnswer counted = count(question, 0);
  Finding finding{question, std::move(counted.answer), totals, counted.bar};
  if (finding.answer.exact && finding.answer.row_count == 0 && question.minimum > 0) {
    count({.kind = question.kind, .top = 1}, 0).answer.for_each_row([&](const Row& row) {
      finding.best = row.count.magnitude().lower;
    });
  }
  if (!query_.settings().shard.whole()) {
    const Batch& items = reading_.batch();
    for (ItemId id = items.first_id; id < items.end_id; ++id) {
      finding.heaviest = std::max(finding.heaviest, weights_.reach(id));
    }
  }
  return finding;
}

CountedAnswer WholeRows::count(const Question& question, double bar) {
  const double safe_cut = reading_.just_under(std::max(question.minimum, bar));
  if (!is_in_memory()) take_batch();
  // Blocks from a store go heaviest first, and need no guess to stop early.
  if (is_in_memory() && question.wants_top_counts()) {
    const double cut =
        reading_.just_under(KthEstimate(query_, reading_, link_).guess(question.top));
    // A cut that was too high leaves too few rows: try once more, and then take no risk.
    for (const double attempt : {cut, std::floor(cut / 4)}) {
      if (attempt <= safe_cut) break;
      CountedAnswer counted = count_above(question, attempt);
      if (counted.answer.exact || is_time_up(reading_.tools().doorbell, Grace::kToCount))
        return counted;
    }
  }
  return count_above(question, safe_cut);
}

CountedAnswer WholeRows::count_above(const Question& question, double cut) {
  const Batch& batch = reading_.batch();
  RowJob job{.question = question, .cut = cut, .size = size_with_batch(taken_, reading_)};
  if (is_in_memory()) {
    job.batch = &batch;
  } else {
    job.stored = [this](const SiftTable& table, const FrameSink& sink) {
      return copy_ ? copy_->sift(reading_.tools().pool, table, sink) : read_again(table, sink);
    };
  }
  // Without a copy, nothing can be counted before the source has ended.
  const bool can_count = is_in_memory() || copy_ || reading_.has_been_whole();
  std::vector<ItemId> ids;
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    const double reach = weights_.reach(id);
    if (!can_count) job.cut = std::max(job.cut, reach);
    if (reach > job.cut) ids.push_back(id);
  }
  const Labels labels =
      label_items(std::move(ids), weights_, question, query_.settings(), reading_);
  return count_rows(job, labels, query_, reading_, link_);
}

bool WholeRows::read_again(const SiftTable& table, const FrameSink& sink) {
  const auto sift_batch = [&] {
    const Batch& batch = reading_.batch();
    if (batch.first_id < table.first_id || batch.end_id - table.first_id > table.entries.size()) {
      throw Error("the input changed while it was being read");
    }
    const bool goes_on = sift(batch, reading_.tools().pool, table, sink);
    reading_.end_batch();
    return goes_on;
  };
  reading_.rewind();
  const Reading::Ending ending = reading_.read(
      [&](Reading::Event event) { return event != Reading::Event::kFull || sift_batch(); });
  if (ending == Reading::Ending::kWhole) return sift_batch();
  reading_.end_batch();
  return false;
}

void WholeRows::copy_to(Spool& spool) {
  if (is_in_memory()) return;
  assert(copy_);
  const Batch& items = reading_.batch();
  SiftTable to_ids = SiftTable::of_all(items.first_id, items.end_id, reading_.kind());
  for (std::uint32_t& entry : to_ids.entries) entry += items.first_id;
  to_ids.narrow = false;
  copy_->sift(reading_.tools().pool, to_ids, [&](const Frame& frame) {
    spool.append({{reinterpret_cast<const std::uint32_t*>(frame.cells), frame.size}, frame.weights},
                 reading_.dictionary());
    return true;
  });
  spool.fill_up(totals_.baskets, reading_);
}

}  // namespace crop::internal
