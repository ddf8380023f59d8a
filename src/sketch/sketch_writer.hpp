// Encodes a sketch as it is given, in frames, so that saving takes no second copy of it.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "sketch/item_floors.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

// Call the methods in the order that they stand here.
class SketchWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  SketchWriter(const SketchHeader& header, Sink sink);

  void add_item(const SketchItem& item);
  void add_item_floors(const ItemFloors& floors);
  // The next stretch of the shard's interval, up to `step.end`, with the pairs held in it in any
  // order. There may be a few thousand of them.
  void add_bucket(FloorStep step, std::span<SketchPair> pairs);
  void finish();

 private:
  void begin_frame(FrameKind kind);
  void end_frame();
  void end_block();

  Sink sink_;
  bool has_margins_;
  std::string frame_;  // its kind, then its fields
  std::uint64_t checksum_ = 0;
  PairBlock block_;
};

}  // namespace crop::internal
