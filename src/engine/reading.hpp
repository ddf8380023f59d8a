// The input as the ways of counting see it: a batch of baskets at a time, with ids for its items.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/intake.hpp"
#include "engine/pairing.hpp"
#include "engine/run_stats.hpp"
#include "round/labelling.hpp"

namespace crop::internal {

// The pressure on the dictionary at which it should forget, between batches.
inline constexpr double kCrowded = 0.7;

// What a Reading works with. All of it must outlive the reading.
struct ReadingTools {
  ThreadPool& pool;
  RunStats& stats;
  Doorbell* doorbell = nullptr;
  std::function<void()> on_child_ended = [] {};
  std::function<void(const BasketSource&)> on_pass = [](const BasketSource&) {};
};

class Reading {
 public:
  enum class Event {
    kEmpty,      // the batch is about to be filled from nothing
    kFull,       // and must be ended
    kReportDue,  // by the doorbell, or the number of baskets
  };
  enum class Ending { kWhole, kStopped, kAbandoned };

  Reading(const Settings& settings, const Plan& plan, const IntakeLimits& limits,
          ReadingTools tools);

  // Starts a pass. The source must outlive the reading, or the next detach().
  void attach(BasketSource& source);
  void detach() { intake_.detach(); }
  // Starts another pass over the same source.
  void rewind();
  const BasketSource& source() const { return *source_; }

  // Fills batches until the source ends, the run is stopped, or `handle` returns false. The last
  // batch is left as it is. If `report_every` is not 0, a report is due after so many baskets.
  Ending read(const std::function<bool(Event)>& handle, std::uint64_t report_every = 0);

  // Whether a pass has reached the end of the source.
  bool has_been_whole() const { return has_been_whole_; }

  const Batch& batch() { return intake_.batch(); }
  // `totals` with the baskets and pairs of the batch. Throws Error if they pass their limits.
  StreamTotals with_batch(StreamTotals totals);
  // As they are to be added up, whatever their baskets' weights.
  std::uint64_t batch_pairs() const { return batch_pairs_.terms; }
  double reach(const Batch& batch, ItemId id) const {
    return is_plain_ ? batch.count_of(id) : pairing_->reach(batch, id);
  }
  // The items of the batch whose reach is above `cut`; of those, about `most` of the heaviest.
  std::vector<Survivor> survivors(double cut, std::size_t most = SIZE_MAX);
  void end_batch();

  // The highest count, or magnitude, that is under `value`; but at least 0.
  double just_under(double value) const;

  // Frees the names that `should_forget` picks, but none of the filter's. The batch must be empty.
  void forget_names(const std::function<bool(ItemId)>& should_forget);

  Intake& intake() { return intake_; }
  Dictionary& dictionary() { return *dictionary_; }
  std::shared_ptr<const Dictionary> shared_dictionary() const { return dictionary_; }
  PairKind kind() const { return kind_; }
  const ItemFilter& filter() const { return filter_; }
  const Pairing& pairing() const { return *pairing_; }
  const ReadingTools& tools() const { return tools_; }

 private:
  // False if the run is to stop, or `report` says so.
  bool answer_doorbell(const std::function<void()>& report);

  ReadingTools tools_;
  PairKind kind_;
  bool is_plain_ = kind_ == PairKind{};  // spares a virtual call for each of a million items
  bool has_ticks_;
  std::shared_ptr<Dictionary> dictionary_;  // an answer may need its names for longer
  Intake intake_;
  ItemFilter filter_;
  std::unique_ptr<Pairing> pairing_;
  BasketSource* source_ = nullptr;
  bool has_been_whole_ = false;
  Occurrences batch_pairs_;
  std::uint64_t baskets_before_ = 0;  // the batch, in this pass
};

}  // namespace crop::internal
