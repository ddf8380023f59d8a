#include "embed/sketch_check.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "base/error.hpp"
#include "engine/summaries/sketch_loader.hpp"

namespace crop::internal {

SketchReader read_from_start(const File& file) {
  if (lseek(file.descriptor(), 0, SEEK_SET) < 0) {
    throw Error(file.name() + ": a sketch to merge must be a file that can be read twice");
  }
  const int copy = fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);
  if (copy < 0) throw_system_error(file.name());
  return SketchReader(File(copy, file.name()));
}

std::string path_of_open_file(const File& file) {
  return fmt::format("/proc/self/fd/{}", file.descriptor());
}

void require_whole(const SketchReader& reader) {
  const Shard shard = reader.header().shard;
  if (shard.whole()) return;
  throw Error(fmt::format("{}: it is shard {}/{}; join the shards with crop merge --save first",
                          reader.name(), shard.index + 1, shard.count));
}

void check_for_merge(const SketchReader& reader, const SketchParameters& parameters,
                     const StreamTotals& totals) {
  require_whole(reader);
  require_parameters(reader, parameters);
  totals_with(reader, totals);
}

void check_for_damage(SketchReader& reader) {
  std::vector<std::uint64_t> items;
  reader.read_items([&](const SketchItem& item, Position) {
    items.push_back(item_hash(item.name, 0));
    return true;
  });
  std::ranges::sort(items);
  if (std::ranges::adjacent_find(items) != items.end()) reader.throw_damaged("an item comes twice");
  reader.read_item_floors([](Interval, double) {});
  reader.read_pairs([](const PairBlock&) {});
}

}  // namespace crop::internal
