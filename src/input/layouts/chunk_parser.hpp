// What a format does with the chunks of one file.
#pragma once

#include <memory>

#include "input/layouts/basket_sink.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct ParseContext;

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

// For a format that keeps nothing from one chunk to the next. `context` must outlive the parser.
template <void (*kParse)(const ParseContext&, TextChunk&, BasketSink&)>
std::unique_ptr<ChunkParser> parser_of(const ParseContext& context) {
  struct Parser final : ChunkParser {
    explicit Parser(const ParseContext& its_context) : context(its_context) {}
    void parse(TextChunk& chunk, BasketSink& sink) override { kParse(context, chunk, sink); }
    const ParseContext& context;
  };
  return std::make_unique<Parser>(context);
}

}  // namespace crop::internal
