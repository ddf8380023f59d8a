#include "sketch/sketch_reader.hpp"

#include <fmt/format.h>

#include <array>
#include <set>
#include <tuple>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr auto kMaxCount = static_cast<std::uint64_t>(kExactIntegerLimit) - 1;

constexpr std::string_view kOutOfPlace = "a pair is out of place";

[[noreturn]] void throw_cut_short(const std::string& name) {
  throw Error(name + ": the sketch is cut short");
}

}  // namespace

void throw_damaged_sketch(std::string_view name, std::string_view cause) {
  throw Error(fmt::format("{}: the sketch is damaged: {}", name, cause));
}

SketchReader::SketchReader(File file) : file_(std::move(file)) {
  std::string magic(kSketchMagic.size(), '\0');
  magic.resize(file_.read(magic.data(), magic.size()));
  if (magic.empty() || !kSketchMagic.starts_with(magic)) {
    throw Error(name() + ": not a crop sketch (--save writes one)");
  }
  const std::uint64_t version = read_fixed(4);
  if (version > kSketchVersion) {
    throw Error(
        fmt::format("{}: the sketch has format version {}, and this crop reads up to {}; "
                    "use a later crop",
                    name(), version, kSketchVersion));
  }
  if (version == 0) throw_damaged("its version is 0");
  next_frame();
  read_header(version);
  next_frame();
}

std::uint64_t SketchReader::read_fixed(std::size_t bytes) {
  std::array<std::uint8_t, 8> buffer{};
  if (file_.read(buffer.data(), bytes) < bytes) throw_cut_short(name());
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes; ++i) value |= std::uint64_t{buffer[i]} << (8 * i);
  return value;
}

void SketchReader::next_frame() {
  const std::uint64_t lengths = read_fixed(8);
  const auto size = static_cast<std::uint32_t>(lengths);
  if (lengths >> 32 != static_cast<std::uint32_t>(~size) || size == 0 || size > kMaxFrameBytes) {
    throw_damaged("a frame's length fails its checksum");
  }
  frame_.resize(size);
  if (file_.read(frame_.data(), size) < size) throw_cut_short(name());
  checksum_ = item_hash(frame_, checksum_);
  if (read_fixed(8) != checksum_) throw_damaged("a checksum does not match");
  kind_ = static_cast<FrameKind>(frame_[0]);
  fields_ = std::string_view(frame_).substr(1);
}

std::uint64_t SketchReader::take_number(std::uint64_t most) {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64 && !fields_.empty(); shift += 7) {
    const auto byte = static_cast<std::uint8_t>(fields_.front());
    fields_.remove_prefix(1);
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte >= 0x80) continue;
    if (value > most) throw_damaged("a number is out of range");
    return value;
  }
  throw_damaged("a number does not end");
}

double SketchReader::take_count() { return static_cast<double>(take_number(kMaxCount)); }

Bounds SketchReader::take_bounds() {
  const std::uint64_t lower = take_number(kMaxCount);
  return {static_cast<double>(lower), static_cast<double>(lower + take_number(kMaxCount - lower))};
}

std::string_view SketchReader::take_text() {
  const std::uint64_t size = take_number(kMaxItemLength);
  if (size == 0 || size > fields_.size()) throw_damaged("a name has an impossible length");
  const std::string_view text = fields_.substr(0, size);
  fields_.remove_prefix(size);
  return text;
}

void SketchReader::read_header(std::uint64_t version) {
  if (kind_ != FrameKind::kHeader) throw_damaged("it has no header");
  header_.parameters.seed = take_number();
  const auto index = static_cast<std::uint32_t>(take_number(kMaxShards));
  const auto count = static_cast<std::uint32_t>(take_number(kMaxShards));
  if (index == 0 || index > count) throw_damaged("its shard does not exist");
  header_.shard = {index - 1, count};
  header_.totals.baskets = take_number(kMaxCount);
  header_.totals.pairs_seen = take_number();
  header_.totals.fingerprint = take_number();
  header_.complete = take_number(1) == 1;
  for (auto* names : {&header_.parameters.focus, &header_.parameters.excluded}) {
    for (std::uint64_t left = take_number(); left > 0; --left) names->emplace_back(take_text());
  }
  if (version > 1) {
    PairKind& kind = header_.parameters.kind;
    kind.window = static_cast<std::uint32_t>(take_number(kMostWindow));
    kind.directed = take_number(1) == 1;
    kind.basket_weights = take_number(1) == 1;
  }
  if (!fields_.empty()) throw_damaged("its header is longer than its version has it");
  if (!can_count(header_.parameters.kind, header_.totals))
    throw_damaged("a number is out of range");
  const auto& excluded = header_.parameters.excluded;
  const std::set<std::string_view> left_out(excluded.begin(), excluded.end());
  for (const std::string& name : header_.parameters.focus) {
    if (left_out.contains(name)) throw_damaged("an item is both asked for and excluded");
  }
}

void SketchReader::read_items(const std::function<bool(const SketchItem&, Position)>& keep) {
  for (; kind_ == FrameKind::kItems; next_frame()) {
    while (!fields_.empty()) {
      const std::string_view item = take_text();
      const Position hash = ring_hash(item, header_.parameters.seed);
      const Bounds total = take_bounds();
      const double most = std::min(total.upper, header_.population());
      if (total.lower > most) throw_damaged("an item is in more baskets than all");
      Margins<Bounds> margins{total, total};
      if (header_.parameters.kind.has_margins()) margins = {take_bounds(), take_bounds()};
      if (std::max(margins.first.lower, margins.second.lower) > most) {
        throw_damaged("an item is in more pairs than its total");
      }
      if (item_count_ == kItemNotKept) throw_damaged("it has too many items");
      const auto number = static_cast<std::uint32_t>(item_count_++);
      if (keep({item, total, margins}, hash)) kept_.push_back({number, hash, most});
    }
  }
}

void SketchReader::read_item_floors(const std::function<void(Interval, double)>& visit) {
  Interval hashes{0, 0};
  for (; kind_ == FrameKind::kItemFloors; next_frame()) {
    while (!fields_.empty()) {
      hashes = {hashes.end, hashes.end + take_number(kRingSize - hashes.end)};
      if (hashes.empty()) throw_damaged("an item floor covers nothing");
      visit(hashes, take_count());
    }
  }
  if (hashes.end != 0 && hashes.end != kRingSize) throw_damaged("its item floors have a gap");
}

void SketchReader::read_block(PairBlock& block, Numbering numbering) {
  const std::uint64_t shard_end = header_.shard.interval().end;
  block.interval.begin = block.interval.end;
  block.floors.clear();
  block.pairs.clear();
  for (std::uint64_t left = take_number(); left > 0; --left) {
    const std::uint64_t length = take_number(shard_end - block.interval.end);
    if (length == 0) throw_damaged("a floor covers nothing");
    block.interval.end += length;
    block.floors.push_back({block.interval.end, take_count()});
  }
  const auto order = [](const SketchPair& pair) {
    return std::tuple(pair.position, pair.item_a, pair.item_b);
  };
  SketchPair previous{};
  for (std::uint64_t position = block.interval.begin; !fields_.empty();) {
    position += take_number(kRingSize);
    const SketchPair pair{static_cast<Position>(position),
                          static_cast<std::uint32_t>(take_number(UINT32_MAX)),
                          static_cast<std::uint32_t>(take_number(UINT32_MAX)), take_bounds()};
    const bool is_in_order =
        header_.parameters.kind.directed ? pair.item_a != pair.item_b : pair.item_a < pair.item_b;
    if (!is_in_order || std::max(pair.item_a, pair.item_b) >= item_count_) {
      throw_damaged("a pair names an item that is not there");
    }
    if (!block.interval.contains(position) || order(pair) <= order(previous)) {
      throw_damaged(kOutOfPlace);
    }
    previous = pair;
    const SketchPair checked = among_kept(pair);
    block.pairs.push_back(numbering == Numbering::kAmongKept ? checked : pair);
  }
}

// Renumbers the pair's items, and checks it against what is known of them.
SketchPair SketchReader::among_kept(const SketchPair& pair) const {
  const SketchPair kept{pair.position, index_of(pair.item_a), index_of(pair.item_b), pair.count};
  const auto most_count = [&](std::uint32_t index) {
    return index == kItemNotKept ? header_.population() : kept_[index].most_count;
  };
  if (pair.count.lower > std::min(most_count(kept.item_a), most_count(kept.item_b))) {
    throw_damaged(kPairAboveItems);
  }
  if (kept.item_a == kItemNotKept || kept.item_b == kItemNotKept) return kept;
  if (pair.position != static_cast<Position>(kept_[kept.item_a].hash + kept_[kept.item_b].hash)) {
    throw_damaged(kOutOfPlace);
  }
  return kept;
}

std::uint32_t SketchReader::index_of(std::uint32_t number) const {
  if (number < kept_.size() && kept_[number].number == number) return number;
  const auto found = std::ranges::lower_bound(kept_, number, {}, &KeptItem::number);
  if (found == kept_.end() || found->number != number) return kItemNotKept;
  return static_cast<std::uint32_t>(found - kept_.begin());
}

void SketchReader::read_pairs(const std::function<void(const PairBlock&)>& visit,
                              Numbering numbering) {
  const Interval shard = header_.shard.interval();
  PairBlock block;
  block.interval = {shard.begin, shard.begin};
  for (; kind_ == FrameKind::kPairs; next_frame()) {
    read_block(block, numbering);
    visit(block);
  }
  if (kind_ != FrameKind::kEnd) throw_damaged("a frame is out of order");
  if (block.interval.end != shard.end) throw_damaged("its floors have a gap");
  if (char extra = 0; file_.read(&extra, 1) != 0) throw_damaged("bytes follow its end");
}

}  // namespace crop::internal
