// What a format does with the chunks of one file.
#pragma once

#include "input/layouts/basket_sink.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

class ChunkParser {
 public:
  virtual ~ChunkParser() = default;

  // Sees each chunk in order, one thread at a time, before it is decoded.
  virtual void preview(const TextChunk& /*chunk*/) {}
  // Runs on many threads at once, on decoded chunks.
  virtual void parse(TextChunk& chunk, BasketSink& sink) = 0;
  // Once, when all of the file has been parsed.
  virtual void finish() {}
};

}  // namespace crop::internal
