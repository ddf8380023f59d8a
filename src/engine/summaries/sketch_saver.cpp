#include "engine/summaries/sketch_saver.hpp"

#include "base/atomic_file.hpp"
#include "sketch/sketch_writer.hpp"
#include "sort/words.hpp"

namespace crop::internal {
namespace {

std::uint64_t fingerprint_of_set(std::span<const ItemId> ids, const Ledger& ledger) {
  std::uint64_t sum = 0;
  for (const ItemId id : ids) sum += ledger.hash(id);
  return mix(sum);
}

// A sum over each place and the one before it, so it is the same wherever the pieces end.
std::uint64_t fingerprint_of_places(std::span<const Place> places, const Ledger& ledger) {
  const std::size_t again = places_again(places);
  std::uint64_t sum = 0;
  std::uint64_t hashes = 0;
  for (std::size_t at = 0; at < places.size(); ++at) {
    const ItemId id = places[at] & kItemOfPlace;
    hashes = hashes << 32 | (id != kGap && ledger.has(id) ? ledger.hash(id) : 0);
    if (at >= again) sum += mix(hashes);
  }
  return sum;
}

}  // namespace

std::uint64_t fingerprint_of(const Corpus& corpus, const Ledger& ledger, const Threads& threads) {
  const auto of_basket = corpus.kind.keeps_order() ? fingerprint_of_places : fingerprint_of_set;
  const auto runs = split_frames(corpus.frames, threads.for_work(corpus.size.words));
  std::atomic<std::uint64_t> fingerprint = 0;
  threads.pool.run(runs.size(), [&](std::size_t lane) {
    std::uint64_t sum = 0;
    for (const Frame& frame : runs[lane]) {
      frame.for_each_basket([&](std::span<const Place> basket, std::size_t start) {
        sum += of_basket(basket, ledger) * static_cast<std::uint64_t>(frame.weight_at(start));
      });
    }
    fingerprint += sum;
  });
  return fingerprint;
}

void save_sketch(const SketchHeader& header, const Ledger& ledger, const Dictionary& dictionary,
                 Team& team, const std::string& path) {
  AtomicFile file(path);
  SketchWriter writer(header, [&](std::string_view bytes) { file.write(bytes); });

  // A reader with less memory takes the items from the front.
  std::vector<Words<2>> order;
  ledger.for_each([&](ItemId id) {
    order.push_back({~static_cast<std::uint64_t>(ledger.total(id).lower),
                     std::uint64_t{ledger.hash(id)} << 32 | id});
  });
  sort_words(std::span(order));
  const ItemId first = dictionary.lowest_id();
  std::vector<std::uint32_t> numbers(ledger.ids().size());
  for (std::uint32_t number = 0; number < order.size(); ++number) {
    constexpr std::size_t kAhead = 8;
    if (number + kAhead < order.size())
      ledger.prefetch(static_cast<ItemId>(order[number + kAhead][1]));
    const auto id = static_cast<ItemId>(order[number][1]);
    Dictionary::Spelling spelling;
    numbers[id - first] = number;
    writer.add_item({dictionary.name(id, spelling), ledger.total(id), ledger.margins(id)});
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
    const PairKey key = pair_key(a, b, header.parameters.kind.directed);
    bucket.push_back(
        {static_cast<Position>(entry.position), first_item(key), second_item(key), entry.count});
  };
  team.ask(Dump{ledger.hashes()}, team.board(),
           [&](std::size_t /*worker*/, std::span<const DumpEntry> entries) {
             std::ranges::for_each(entries, take);
           },
           {.order = Crew::Order::kByWorker});
  writer.finish();
  file.commit(true);
}

}  // namespace crop::internal
