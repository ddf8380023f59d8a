// Fills a batch from a source, on all threads, until the round or the dictionary has no more room.
#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "engine/piece_joiner.hpp"
#include "engine/plan.hpp"
#include "items/basket_source.hpp"
#include "round/batch.hpp"

namespace crop::internal {

// Batches end where the content says, not where the threads happen to be, so that a run gives the
// same bounds every time.
class Intake {
 public:
  enum class Stop { kFull, kEnd, kInterrupted, kQuota };

  // The pressure of names at which a batch ends.
  static constexpr double kFullOfNames = 0.9;

  // `doorbell` may be null.
  Intake(const Plan& plan, const IntakeLimits& limits, PairKind kind, Dictionary& dictionary,
         ThreadPool& pool, Doorbell* doorbell);

  // Must come before each pass. The source must outlive the next call, or this object.
  void attach(BasketSource& source);
  void detach() { readers_.clear(); }

  // Adds at most `quota` baskets to the batch.
  Stop fill(std::uint64_t quota = kNoLimit);
  // Ends batches at about this many words, if the memory allows more, until the next attach().
  void limit_words(std::size_t words) { wanted_words_ = words; }
  const Batch& batch();
  // The same, if nothing has changed since that call.
  const Batch& last_batch() const { return batch_; }
  void clear();

  const IntakeLimits& limits() const { return limits_; }
  // If the batch is empty, the pages of earlier ones go back to the system.
  void set_limits(const IntakeLimits& limits);
  // By the batch and the tables of its items, beyond what even the least budget gets.
  std::size_t bytes_in_use() const;

  // Makes batches cover the ids below `end`, which are in use though no basket has had them.
  void cover(ItemId end) { batch_.end_id = std::max(batch_.end_id, end); }
  // Blocked items are left out of their baskets. Only while the batch is empty.
  void set_blocked(ItemId id, bool blocked);
  bool is_blocked(ItemId id) const {
    return writers_[0]->tallies()[id].last_basket == Tally::kBlocked;
  }

  // How full the dictionary is, from 0 to about 1.
  double name_pressure() const;

 private:
  // What the threads share while they take one stretch of chunks.
  struct Step {
    std::size_t words_left;
    std::uint64_t quota;
    std::size_t most_names;
    Fetched::Status status = Fetched::Status::kChunk;
    std::exception_ptr failure;
    std::size_t failed_chunk = SIZE_MAX;
  };

  std::size_t name_bytes() const;
  std::size_t number_bytes(std::size_t free_numbers) const;
  std::size_t pool_bytes() const;
  std::size_t name_limit() const;
  std::size_t bytes_per_word() const;
  std::size_t word_limit() const;
  Stop look_ahead(std::uint64_t quota);
  void take_chunks(std::size_t lane, Step& step);
  void keep_chunk(std::size_t lane, std::size_t chunk);

  const Plan& plan_;
  IntakeLimits limits_;
  BasketForm form_;
  Dictionary& dictionary_;
  ThreadPool& pool_;
  Doorbell* doorbell_;
  BasketSource* source_ = nullptr;
  std::vector<std::unique_ptr<ChunkReader>> readers_;
  std::optional<Fetched> ahead_;  // what the first reader holds for the next batch
  std::vector<std::unique_ptr<BasketWriter>> writers_;
  PieceJoiner pieces_;
  LazyArray<std::uint32_t> words_;
  LazyArray<double> weights_;
  std::atomic<std::size_t> words_used_ = 0;
  std::mutex fetching_;   // the source and the step
  std::mutex recording_;  // the batch
  Batch batch_;
  std::size_t wanted_words_ = SIZE_MAX;
  std::size_t peak_name_bytes_ = 0;
  std::size_t peak_round_bytes_ = 0;
  std::size_t peak_words_ = 0;
  std::size_t words_per_name_ = 4;  // a cautious guess at how slowly new names come
};

}  // namespace crop::internal
