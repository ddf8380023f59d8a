// Reads a source into batches, on all threads, each until its memory or the dictionary is full.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>

#include "corpus/totals.hpp"
#include "engine/intake/piece_joiner.hpp"
#include "engine/intake/vocabulary.hpp"
#include "engine/run_stats.hpp"

namespace crop::internal {

// The baskets that are in memory. It lasts until the intake is next used.
struct Batch {
  Corpus corpus;
  std::span<const ItemId> focus;  // the items of --item
  std::uint64_t weight = 0;       // the baskets that it stands for, with the parts of one as one
  Occurrences pairs;
  ReadProgress progress;
  std::string source;  // its description

  // Throws Error if the totals would pass their limits.
  StreamTotals added_to(StreamTotals totals) const;
};

// Batches end where the content says, not where the threads happen to be, so that a run gives the
// same bounds every time.
class Intake {
 public:
  enum class Pause {
    kFull,       // the batch must be ended
    kReportDue,  // by the doorbell, or the number of baskets
    kEnd,
    kStopped,
  };
  enum class Keep { kNothing, kTotals };

  // It starts with the limits for rounds. `doorbell` may be null.
  Intake(const Settings& settings, const Plan& plan, const Threads& threads, RunStats& stats,
         Doorbell* doorbell);

  // Starts a pass. The source must outlive the intake, or the next detach().
  void attach(BasketSource& source);
  void detach() { readers_.clear(); }
  // Starts another pass, with an empty batch and the same totals.
  void rewind(BasketSource& source);
  BasketSource& source() const { return *source_; }

  // Adds to the batch.
  Pause fill();
  // With the totals of its items, and of all batches since they were last dropped.
  const Batch& batch();
  // The same without the cost of bringing the totals up to date.
  const Corpus& baskets() const { return batch_.corpus; }
  const CorpusSize& size() const { return batch_.corpus.size; }
  void end_batch(Keep keep);

  // Of all baskets so far, if reports need it.
  std::optional<Instant> latest_time() const { return latest_time_; }
  // These two are for --last, and count the baskets of a batch as it was read.
  std::span<const Instant> times() const { return times_; }
  // Makes the batch a copy of the baskets that `keeps` picks, and lists those. It may come again.
  std::vector<std::uint32_t> narrow(const std::function<bool(std::size_t)>& keeps);

  Vocabulary& vocabulary() { return *vocabulary_; }
  // Forgets all items and their totals, and gives their memory back. The batch must be empty.
  void start_vocabulary(Gate gate);
  const Gate& gate() const { return gate_; }

  const IntakeLimits& limits() const { return limits_; }
  // If the batch is empty, the pages of earlier ones go back to the system.
  void set_limits(const IntakeLimits& limits);
  // Ends batches at about this many words, if the memory allows more, until the next attach().
  void limit_words(std::size_t words) { wanted_words_ = words; }
  // By the batch and the tables of its items in whole rows, beyond what even the least budget gets.
  std::size_t bytes_in_use() const;

  std::function<void()> on_child_ended = [] {};
  std::function<void(const BasketSource&)> on_pass = [](const BasketSource&) {};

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
  struct Lane {
    BasketWriter writer;
    FrameBuffer filtered;
  };

  void empty_batch(Keep keep);
  std::size_t number_bytes(const IntakeLimits& limits) const;
  std::size_t pool_bytes() const { return limits_.pool_bytes - number_bytes(limits_); }
  std::size_t bytes_per_word() const;
  std::size_t word_limit() const;
  std::size_t name_limit() const;
  void take_stock();

  std::optional<Pause> read_until(std::uint64_t last_basket);
  Pause look_ahead(std::uint64_t quota);
  unsigned answer_doorbell();
  void take_chunks(std::size_t lane, Step& step);
  void keep_chunk(Lane& lane, std::size_t chunk);

  const Settings& settings_;
  const PairKind kind_ = settings_.question.kind;
  const Plan& plan_;
  const Threads& threads_;
  RunStats& stats_;
  Doorbell* doorbell_;
  IntakeLimits limits_;
  Gate gate_;
  std::optional<Vocabulary> vocabulary_;
  std::optional<Totals> totals_;
  std::vector<std::unique_ptr<Lane>> lanes_;

  BasketSource* source_ = nullptr;
  std::vector<std::unique_ptr<ChunkReader>> readers_;
  std::optional<Fetched> ahead_;  // what the first reader holds for the next batch
  PieceJoiner pieces_;
  std::uint64_t baskets_before_ = 0;  // the batch, in this pass
  bool has_just_reported_ = false;
  bool follows_stretch_ = false;  // then each basket stays in its frame, even if it is empty

  LazyArray<std::uint32_t> words_;
  LazyArray<double> weights_;
  std::atomic<std::size_t> words_used_ = 0;
  std::mutex fetching_;   // the source and the step
  std::mutex recording_;  // the batch
  Batch batch_;
  std::size_t frames_totalled_ = 0;
  CorpusSize untotalled_;

  std::optional<Instant> latest_time_;
  std::map<std::size_t, std::vector<Instant>> waiting_times_;  // by frame
  std::vector<Instant> times_;
  std::optional<Corpus> as_read_;  // once the batch has been narrowed
  FrameBuffer narrowed_;

  std::size_t wanted_words_ = SIZE_MAX;
  std::size_t peak_name_bytes_ = 0;
  std::size_t peak_round_bytes_ = 0;
  std::size_t peak_words_ = 0;
  std::size_t words_per_name_ = 4;  // a cautious guess at how slowly new names come
};

}  // namespace crop::internal
