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

// One call at a time, within control.supervise(). Options are the words of crop pairs, and come
// after those that the sketch was made with.
class LiveSketch {
 public:
  using Options = std::vector<std::string>;

  // Without `has_weights`, the first addition can still bring some.
  LiveSketch(Options options, bool has_weights);
  LiveSketch(const LiveSketch&) = delete;
  LiveSketch& operator=(const LiveSketch&) = delete;
  ~LiveSketch();

  std::vector<Note> add(const CallInput& input, const Options& options, Control& control);
  // An empty sketch takes from the file what its own options leave open.
  void merge(const File& file, unsigned item_types, Control& control);
  SharedReport report(const Options& options, Control& control);
  void save(const std::string& path, Control& control);

  // Bits of TableFeed::ItemType.
  unsigned item_types() const { return item_types_; }

 private:
  Flags flags_with(const Options& options) const;
  Settings settings_for(const Flags& flags) const;
  // Once it is at rest, and holds all that the sketch does.
  Engine& engine(Control& control);
  void keep_checkpoint();
  void drop_engine();
  void commit(const std::function<void()>& change);

  Options options_;
  std::optional<SketchHeader> adopted_;
  bool has_weights_;
  unsigned item_types_ = 0;
  bool is_empty_ = true;
  std::optional<Doorbell> doorbell_;  // made anew, in place, after it has stopped a call
  std::optional<Engine> engine_;
  // While it is open, it is what the sketch holds, whatever has become of `engine_`.
  File checkpoint_;
  std::future<void> counting_;
  bool is_spent_ = false;  // the system has failed in the middle of a change
};

}  // namespace crop::internal
