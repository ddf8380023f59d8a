#include "engine/sketch_saver.hpp"

#include <tuple>

#include "base/atomic_file.hpp"
#include "sketch/sketch_writer.hpp"

namespace crop::internal {

std::uint64_t fingerprint_of(const Batch& batch, const Ledger& ledger) {
  std::uint64_t fingerprint = 0;
  for (const Segment& segment : batch.segments) {
    segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t) {
      std::uint64_t sum = 0;
      for (const ItemId id : ids) sum += ledger.hash(id);
      fingerprint += mix(sum);
    });
  }
  return fingerprint;
}

void save_sketch(Workspace& work, bool complete, const std::string& path) {
  AtomicFile file(path);
  SketchWriter writer({work.settings.parameters, work.settings.shard, work.totals, complete},
                      [&](std::string_view bytes) { file.write(bytes); });

  // A reader with less memory takes the items from the front.
  const Ledger& ledger = work.ledger;
  std::vector<ItemId> items;
  ledger.for_each([&](ItemId id) { items.push_back(id); });
  std::ranges::sort(items, {}, [&](ItemId id) {
    return std::tuple(-ledger.total(id).lower, ledger.hash(id), id);
  });
  const ItemId first = work.dictionary.lowest_id();
  std::vector<std::uint32_t> numbers(ledger.end_id() - first);
  for (std::uint32_t number = 0; number < items.size(); ++number) {
    Dictionary::Spelling spelling;
    numbers[items[number] - first] = number;
    writer.add_item({work.dictionary.name(items[number], spelling), ledger.total(items[number])});
  }
  writer.add_item_floors(work.ledger.floors());

  MessageWriter message = work.link.begin(Command::kDump);
  put_by_id(message, ledger.hashes());
  std::vector<SketchPair> bucket;
  const auto take = [&](std::size_t, const DumpEntry& entry) {
    if (entry.key == 0) {
      writer.add_bucket({entry.position, entry.count.upper}, bucket);
      bucket.clear();
      return;
    }
    const std::uint32_t a = numbers[first_item(entry.key) - first];
    const std::uint32_t b = numbers[second_item(entry.key) - first];
    bucket.push_back(
        {static_cast<Position>(entry.position), std::min(a, b), std::max(a, b), entry.count});
  };
  work.link.ask<DumpEntry>(message, take, Crew::Order::kByWorker);
  writer.finish();
  file.commit(true);
}

}  // namespace crop::internal
