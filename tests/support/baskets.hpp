// Reads a source as the engine does, but into plain text.
#pragma once

#include <string>
#include <vector>

#include "items/basket_source.hpp"

namespace crop::internal {

using Basket = std::vector<std::string>;

inline SourceResources test_resources(std::size_t memory = 64 * kMiB) {
  return {.memory = memory, .max_record_bytes = kMiB};
}

// Appends the baskets of the writer's chunk.
inline void append_baskets(const BasketWriter& writer, const Dictionary& dictionary,
                           std::vector<Basket>& baskets) {
  const auto words = writer.words();
  for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
    Basket& basket = baskets.emplace_back();
    for (const ItemId id : words.subspan(at + 1, words[at])) {
      Dictionary::Spelling spelling;
      basket.emplace_back(dictionary.name(id, spelling));
    }
  }
}

// Calls inspect(fetched, words, baskets) with what each chunk promised and what it gave.
template <class Inspect>
std::vector<Basket> read_chunks(BasketSource& source, const ChunkRequest& request,
                                std::size_t threads, Inspect inspect) {
  ThreadPool pool(threads);
  Dictionary dictionary({});
  BasketWriter writer(dictionary, 1 << 16);
  const auto reader = source.make_reader();
  std::vector<Basket> baskets;
  source.prepare(pool);
  for (;;) {
    const Fetched fetched = reader->fetch(request);
    if (fetched.status != Fetched::Status::kChunk) return baskets;
    const std::size_t before = baskets.size();
    writer.begin_chunk(fetched.words);
    reader->parse(writer);
    append_baskets(writer, dictionary, baskets);
    inspect(fetched, writer.words().size(), baskets.size() - before);
  }
}

inline std::vector<Basket> read_all(BasketSource& source, std::size_t chunk_bytes = 64 * kKiB) {
  return read_chunks(source, {.bytes = chunk_bytes}, 2,
                     [](const Fetched&, std::size_t, std::size_t) {});
}

}  // namespace crop::internal
