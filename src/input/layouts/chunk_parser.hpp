// What a format does with the chunks of one file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "base/error.hpp"
#include "input/text/text_chunk.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {

class ChunkParser {
 public:
  virtual ~ChunkParser() = default;

  // Sees each chunk in order, one thread at a time, before it is decoded.
  virtual void preview(const TextChunk& /*chunk*/) {}
  // Runs on many threads at once, on decoded chunks.
  virtual void parse(TextChunk& chunk, BasketWriter& writer) = 0;
  // Once, when all of the file has been parsed.
  virtual void finish() {}
};

// Calls add(from, to) for each run of items up to one of `basket_ends`, and ends the basket; then
// for the rest of the `count` items, whose basket stays open. On a LimitError it calls
// fail(index of the basket, cause), which must throw.
template <class Add, class Fail>
void write_baskets(std::size_t count, std::span<const std::uint32_t> basket_ends,
                   BasketWriter& writer, Add add, Fail fail) {
  std::size_t basket = 0;
  try {
    std::size_t from = 0;
    for (; basket < basket_ends.size(); ++basket) {
      add(from, basket_ends[basket]);
      writer.end_basket();
      from = basket_ends[basket];
    }
    add(from, count);
  } catch (const LimitError& error) {
    fail(basket, error.what());
  }
}

// The same for items as text, each followed by BasketWriter::kItemOverrun readable bytes. `ids` is
// room for as many.
template <class Fail>
void write_items(std::span<const std::string_view> items, ItemId* ids,
                 std::span<const std::uint32_t> basket_ends, BasketWriter& writer, Fail fail) {
  writer.look_up(items, ids);
  const auto add = [&](std::size_t from, std::size_t to) {
    writer.add_looked_up(items.subspan(from, to - from), ids + from);
  };
  write_baskets(items.size(), basket_ends, writer, add, fail);
}

}  // namespace crop::internal
