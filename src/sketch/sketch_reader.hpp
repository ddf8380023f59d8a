// Decodes a sketch a frame at a time. Nothing that a file declares decides how much is allocated.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/file.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

// The reader finds this only among the items that it keeps.
inline constexpr std::string_view kPairAboveItems = "a pair is in more baskets than its items";

[[noreturn]] void throw_damaged_sketch(std::string_view name, std::string_view cause);

// Call each method once, in the order that they stand here. They throw Error for a file that is no
// sketch, is of a later version, is cut short or is damaged; a sketch is whole only once
// read_pairs() has returned.
class SketchReader {
 public:
  // How pairs name their items.
  enum class Numbering { kAmongKept, kAmongAll };
  static constexpr std::size_t kBytesPerKeptItem = 17;

  explicit SketchReader(File file);

  const std::string& name() const { return file_.name(); }
  const SketchHeader& header() const { return header_; }

  // The heaviest items come first. Those that `keep` wants are numbered from 0. The others cost no
  // memory, and pairs name them as kItemNotKept.
  void read_items(const std::function<bool(const SketchItem&, Position hash)>& keep);
  // Bounds on the totals of the items that were not listed, by their hashes.
  void read_item_floors(const std::function<void(Interval hashes, double floor)>& visit);
  // The blocks tile the shard's interval.
  void read_pairs(const std::function<void(const PairBlock&)>& visit,
                  Numbering numbering = Numbering::kAmongKept);

  [[noreturn]] void throw_damaged(std::string_view cause) const {
    throw_damaged_sketch(name(), cause);
  }

 private:
  struct KeptItem {
    std::uint32_t number;  // in the file
    Position hash;
    double most_count;
  };

  std::uint64_t read_fixed(std::size_t bytes);
  void next_frame();
  void read_header(std::uint64_t version);
  void read_block(PairBlock& block, Numbering numbering);
  SketchPair among_kept(const SketchPair& pair) const;
  std::uint32_t index_of(std::uint32_t number) const;

  std::uint64_t take_number(std::uint64_t most = UINT64_MAX);
  double take_count();
  Bounds take_bounds();
  std::string_view take_text();

  File file_;
  SketchHeader header_;
  std::uint64_t checksum_ = 0;
  std::string frame_;
  FrameKind kind_ = FrameKind::kHeader;
  std::string_view fields_;  // what is left of the frame
  std::uint64_t item_count_ = 0;
  std::deque<KeptItem> kept_;
};

}  // namespace crop::internal
