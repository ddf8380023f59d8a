#include "engine/summaries/sketch_saver.hpp"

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

void save_sketch(const SketchHeader& header, const Ledger& ledger, const Dictionary& dictionary,
                 CrewLink& link, const std::string& path) {
  AtomicFile file(path);
  SketchWriter writer(header, [&](std::string_view bytes) { file.write(bytes); });

  // A reader with less memory takes the items from the front.
  std::vector<ItemId> items;
  ledger.for_each([&](ItemId id) { items.push_back(id); });
  std::ranges::sort(items, {}, [&](ItemId id) {
    return std::tuple(-ledger.total(id).lower, ledger.hash(id), id);
  });
  const ItemId first = dictionary.lowest_id();
  std::vector<std::uint32_t> numbers(ledger.end_id() - first);
  for (std::uint32_t number = 0; number < items.size(); ++number) {
    Dictionary::Spelling spelling;
    numbers[items[number] - first] = number;
    writer.add_item({dictionary.name(items[number], spelling), ledger.total(items[number])});
  }
  writer.add_item_floors(ledger.floors());

  std::vector<SketchPair> bucket;
  const auto take = [&](const DumpEntry& entry) {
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
  link.ask(Dump{ledger.hashes()},
           [&](std::size_t /*worker*/, std::span<const DumpEntry> entries) {
             std::ranges::for_each(entries, take);
           },
           {.order = Crew::Order::kByWorker});
  writer.finish();
  file.commit(true);
}

}  // namespace crop::internal
