// Summaries that a caller adds to, call after call, on threads.
//
// A call that fails or is stopped leaves them as they were. Baskets that are only parsed can simply
// be dropped. Before an addition of several batches counts its first, the summaries are saved to a
// temporary file, from which they can be made again. The last batch is counted in the background.
#pragma once

#include <future>
#include <optional>
#include <string>
#include <vector>

#include "embed/call.hpp"
#include "engine/engine.hpp"

namespace crop::internal {

// Whether the answer is all pairs down to some count, so that lighter ones need not be kept.
inline bool is_by_count(const Question& question) {
  return question.ranks_by_count() && question.per_item == 0;
}

// One call at a time, within control.supervise(). Options are the words of crop pairs, and come
// after those that the sketch was made with.
class LiveSketch {
 public:
  using Options = std::vector<std::string>;

  // What the stored form does not say of the input.
  struct Origin {
    unsigned item_types = 0;               // bits of TableFeed::ItemType
    std::optional<std::uint64_t> skipped;  // rows, under --skip-bad

    void add(const Origin& more);
  };
  // May change the outcome before it becomes a report, and returns notes for that.
  using Review = std::function<std::vector<Note>(Outcome&, const Settings& asking)>;

  // Without `has_weights`, the first addition can still bring some.
  LiveSketch(Options options, bool has_weights);
  LiveSketch(const LiveSketch&) = delete;
  LiveSketch& operator=(const LiveSketch&) = delete;
  ~LiveSketch();

  // Either may come before the first addition. The first lets the sketch skip the pairs that are
  // far too light for the question, if this is one of so many like parts of the data.
  void aim_at(Options question, std::uint64_t parts) { aim_ = {std::move(question), parts}; }
  void admit_only(std::function<Gate(const Query&)> gate) { gate_ = std::move(gate); }

  std::vector<Note> add(const CallInput& input, const Options& options, Control& control);
  // An empty sketch takes from the file what its own options leave open. A file with an origin was
  // just saved by another sketch. Any other is checked first, and its items are text.
  void merge(const File& file, const std::optional<Origin>& origin, Control& control);
  SharedReport report(const Options& options, Control& control, const Review& review = {});
  void save(const std::string& path, Control& control);

  bool is_empty() const { return is_empty_; }
  const Origin& origin() const { return origin_; }

 private:
  struct Aim {
    Options question;
    std::uint64_t parts;
  };

  Flags flags_with(const Options& options) const;
  Settings settings_for(const Flags& flags) const;
  Settings engine_settings() const;
  // Once it is at rest, and holds all that the sketch does.
  Engine& engine(Control& control);
  void keep_checkpoint();
  void drop_engine();
  void commit(const std::function<void()>& change);

  Options options_;
  std::optional<SketchHeader> adopted_;
  bool has_weights_;
  std::optional<Aim> aim_;
  std::function<Gate(const Query&)> gate_;
  Origin origin_;
  bool is_empty_ = true;
  std::optional<Doorbell> doorbell_;  // made anew, in place, after it has stopped a call
  std::optional<Engine> engine_;
  // While it is open, it is what the sketch holds, whatever has become of `engine_`.
  File checkpoint_;
  std::future<void> counting_;
  bool is_spent_ = false;  // the system has failed in the middle of a change
};

}  // namespace crop::internal
