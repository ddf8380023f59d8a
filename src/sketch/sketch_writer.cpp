#include "sketch/sketch_writer.hpp"

#include <tuple>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kFrameTarget = 64 * kKiB;
constexpr std::size_t kBlockTarget = 4096;  // pairs and steps

void put_fixed(std::uint64_t value, std::size_t bytes, std::string& out) {
  for (std::size_t i = 0; i < bytes; ++i) out.push_back(static_cast<char>(value >> (8 * i)));
}

void put_number(std::uint64_t value, std::string& out) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<char>(value | 0x80));
  out.push_back(static_cast<char>(value));
}

void put_count(double count, std::string& out) {
  if (count >= kExactIntegerLimit) throw Error("a count has passed 2^53, the most a sketch holds");
  put_number(static_cast<std::uint64_t>(count), out);
}

void put_bounds(Bounds bounds, std::string& out) {
  put_count(bounds.lower, out);
  put_count(bounds.upper - bounds.lower, out);
}

void put_text(std::string_view text, std::string& out) {
  put_number(text.size(), out);
  out.append(text);
}

}  // namespace

SketchWriter::SketchWriter(const SketchHeader& header, Sink sink)
    : sink_(std::move(sink)), has_margins_(header.parameters.kind.has_margins()) {
  const PairKind kind = header.parameters.kind;
  const std::uint32_t version = kind == PairKind{} ? 1 : 2;
  std::string start(kSketchMagic);
  put_fixed(version, 4, start);
  sink_(start);

  begin_frame(FrameKind::kHeader);
  for (const std::uint64_t field :
       {header.parameters.seed, std::uint64_t{header.shard.index} + 1,
        std::uint64_t{header.shard.count}, header.totals.baskets, header.totals.pairs_seen,
        header.totals.fingerprint, std::uint64_t{header.complete}}) {
    put_number(field, frame_);
  }
  for (const auto* names : {&header.parameters.focus, &header.parameters.excluded}) {
    put_number(names->size(), frame_);
    for (const std::string& name : *names) put_text(name, frame_);
  }
  if (version > 1) {
    put_number(kind.window, frame_);
    put_number(kind.directed ? 1 : 0, frame_);
    put_number(kind.basket_weights ? 1 : 0, frame_);
  }
  if (frame_.size() > kMaxFrameBytes) {
    throw Error("a sketch holds at most 1 MiB of --item and --exclude names");
  }
  block_.interval.begin = header.shard.interval().begin;
}

// Carries on with the frame at hand, if that is of this kind and has room.
void SketchWriter::begin_frame(FrameKind kind) {
  if (!frame_.empty() && frame_[0] == static_cast<char>(kind) && frame_.size() < kFrameTarget) {
    return;
  }
  end_frame();
  frame_.push_back(static_cast<char>(kind));
}

void SketchWriter::end_frame() {
  if (frame_.empty()) return;
  std::string length;
  put_fixed(frame_.size(), 4, length);
  put_fixed(~frame_.size(), 4, length);
  sink_(length);
  checksum_ = item_hash(frame_, checksum_);
  put_fixed(checksum_, 8, frame_);
  sink_(frame_);
  frame_.clear();
}

void SketchWriter::add_item(const SketchItem& item) {
  begin_frame(FrameKind::kItems);
  put_text(item.name, frame_);
  put_bounds(item.total, frame_);
  if (!has_margins_) return;
  put_bounds(item.margins.first, frame_);
  put_bounds(item.margins.second, frame_);
}

void SketchWriter::add_item_floors(const ItemFloors& floors) {
  const std::span<const double> cells = floors.cells();
  for (std::size_t first = 0, last = 0; first < cells.size(); first = last) {
    while (last < cells.size() && cells[last] == cells[first]) ++last;
    begin_frame(FrameKind::kItemFloors);
    put_number(std::uint64_t{last - first} << (32 - floors.bits()), frame_);
    put_count(cells[first], frame_);
  }
}

void SketchWriter::add_bucket(FloorStep step, std::span<SketchPair> pairs) {
  if (!block_.floors.empty() && block_.floors.back().floor == step.floor) block_.floors.pop_back();
  block_.floors.push_back(step);
  std::ranges::sort(pairs, {}, [](const SketchPair& pair) {
    return std::tuple(pair.position, pair.item_a, pair.item_b);
  });
  block_.pairs.insert(block_.pairs.end(), pairs.begin(), pairs.end());
  if (block_.pairs.size() + block_.floors.size() >= kBlockTarget) end_block();
}

void SketchWriter::end_block() {
  if (block_.floors.empty()) return;
  end_frame();
  begin_frame(FrameKind::kPairs);
  put_number(block_.floors.size(), frame_);
  std::uint64_t end = block_.interval.begin;
  for (const FloorStep& step : block_.floors) {
    put_number(step.end - end, frame_);
    put_count(step.floor, frame_);
    end = step.end;
  }
  std::uint64_t position = block_.interval.begin;
  for (const SketchPair& pair : block_.pairs) {
    put_number(pair.position - position, frame_);
    put_number(pair.item_a, frame_);
    put_number(pair.item_b, frame_);
    put_bounds(pair.count, frame_);
    position = pair.position;
  }
  block_.interval.begin = end;
  block_.floors.clear();
  block_.pairs.clear();
}

void SketchWriter::finish() {
  end_block();
  begin_frame(FrameKind::kEnd);
  end_frame();
}

}  // namespace crop::internal
