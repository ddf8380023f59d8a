#include "sketch/sketch_index.hpp"

#include <endian.h>

#include "base/plain_bytes.hpp"
#include "sort/external_sort.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {
namespace {

template <class Values, class Value>
bool is_among(const Values& values, const Value& value) {
  return std::ranges::find(values, value) != values.end();
}

double floor_in(const SpillArray<FloorStep>& steps, Position position) {
  return steps[steps.partition_point([&](FloorStep step) { return step.end <= position; })].floor;
}

}  // namespace

SketchIndex::SketchIndex(SketchReader& reader, std::size_t memory,
                         const std::vector<std::string>& only)
    : file_name_(reader.name()), header_(reader.header()), room_(memory) {
  const std::vector<std::uint32_t> numbers = read_items(reader, only);
  reader.read_item_floors([&](Interval hashes, double floor) {
    const FloorStep step{hashes.end, floor};
    item_floors_.append({&step, 1}, room_);
  });
  item_floors_.flush();
  read_pairs(reader, only.empty() ? nullptr : &numbers);
}

// Returns the numbers of the items in `only`.
std::vector<std::uint32_t> SketchIndex::read_items(SketchReader& reader,
                                                   const std::vector<std::string>& only) {
  const std::size_t for_sorting = room_ / 4;
  // The reader checks the pairs of the items that it keeps.
  const std::size_t most_kept = room_ / 8 / SketchReader::kBytesPerKeptItem;
  ExternalSort<RecordBuffer> sorter({.memory = for_sorting});
  room_ -= for_sorting;

  // A key is the hash, the name, and the number to tell a damaged sketch's twins apart.
  std::vector<std::uint32_t> numbers;
  std::string key;
  std::uint32_t count = 0;
  std::size_t kept = 0;
  reader.read_items([&](const SketchItem& listed, Position hash) {
    const Item entry{hash, count++, listed.total, listed.margins.first};
    if (!only.empty()) {
      if (!is_among(only, listed.name)) return false;
      numbers.push_back(entry.number);
    }
    key.assign(bytes_of_value(htobe32(hash))).append(listed.name).append(1, '\0');
    sorter.add({key.append(bytes_of_value(entry.number)), bytes_of_value(entry)});
    if (kept == most_kept) return false;
    ++kept;
    return true;
  });
  room_ -= kept * SketchReader::kBytesPerKeptItem;

  std::string previous;
  sorter.rewind();
  while (const Record* record = sorter.next()) {
    auto entry = value_at<Item>(record->value.data());
    std::string_view name = record->key.substr(sizeof entry.hash);
    name.remove_suffix(1 + sizeof entry.number);
    if (name == previous) reader.throw_damaged("an item comes twice");
    previous = name;
    entry.name_begin = names_.size();
    entry.name_size = name.size();
    names_.append(name, room_);
    items_.append({&entry, 1}, room_);
  }
  names_.flush();
  items_.flush();
  room_ += for_sorting;
  return numbers;
}

void SketchIndex::read_pairs(SketchReader& reader, const std::vector<std::uint32_t>* only) {
  const auto take = [&](const PairBlock& block) {
    floors_.append(block.floors, room_);
    if (only == nullptr) return pairs_.append(block.pairs, room_);
    for (const SketchPair& pair : block.pairs) {
      if (is_among(*only, pair.item_a) && is_among(*only, pair.item_b))
        pairs_.append({&pair, 1}, room_);
    }
  };
  reader.read_pairs(take, SketchReader::Numbering::kAmongAll);
  floors_.flush();
  pairs_.flush();
}

std::optional<SketchIndex::Item> SketchIndex::find(std::string_view name) const {
  const Position hash = ring_hash(name, header_.parameters.seed);
  std::size_t at = items_.partition_point([&](const Item& entry) { return entry.hash < hash; });
  for (; at < items_.size(); ++at) {
    const Item entry = items_[at];
    if (entry.hash != hash) break;
    std::string listed(entry.name_size, '\0');
    names_.read(entry.name_begin, listed);
    if (listed == name) return entry;
  }
  return std::nullopt;
}

SketchIndex::Item SketchIndex::item(std::string_view name) const {
  const Position hash = ring_hash(name, header_.parameters.seed);
  const auto unlisted = [&](double most) { return Item{hash, kUnlisted, {0, most}, {0, most}}; };
  if (is_among(header_.parameters.excluded, name)) {
    return unlisted(header_.parameters.kind.window == 0 ? header_.population()
                                                        : kExactIntegerLimit);
  }
  if (const std::optional<Item> found = find(name)) return *found;
  return unlisted(item_floors_.size() == 0 ? 0 : floor_in(item_floors_, hash));
}

Position SketchIndex::position_of(std::string_view a, std::string_view b) const {
  return ring_hash(a, header_.parameters.seed) + ring_hash(b, header_.parameters.seed);
}

bool SketchIndex::was_counted(std::string_view a, std::string_view b) const {
  const SketchParameters& parameters = header_.parameters;
  if (a == b) return !is_among(parameters.excluded, a);
  return passes_filter(parameters.focus, parameters.excluded, a, b);
}

bool SketchIndex::owns(std::string_view a, std::string_view b) const {
  return a == b || header_.shard.interval().contains(position_of(a, b));
}

Bounds SketchIndex::bounds(std::string_view a, std::string_view b) const {
  const Item first = item(a);
  if (a == b) return first.first_margin;
  const Item second = item(b);
  const PairKind kind = header_.parameters.kind;
  // Under a window, an item's total leaves out its pairs with those that were excluded.
  const auto& excluded = header_.parameters.excluded;
  if (kind.window != 0 && (is_among(excluded, a) || is_among(excluded, b))) {
    return {0, kExactIntegerLimit};
  }
  const double most = std::min(first.total.upper, second.total.upper);
  if (!was_counted(a, b) || !owns(a, b)) return {0, most};

  const Position position = position_of(a, b);
  std::size_t at =
      pairs_.partition_point([&](const SketchPair& pair) { return pair.position < position; });
  for (; at < pairs_.size(); ++at) {
    const SketchPair pair = pairs_[at];
    if (pair.position != position) break;
    if (pair_key(pair.item_a, pair.item_b, true) !=
        pair_key(first.number, second.number, kind.directed))
      continue;
    if (pair.count.lower > most) throw_damaged_sketch(file_name_, kPairAboveItems);
    return {pair.count.lower, std::min(pair.count.upper, most)};
  }
  return {0, std::min(floor_in(floors_, position), most)};
}

}  // namespace crop::internal
