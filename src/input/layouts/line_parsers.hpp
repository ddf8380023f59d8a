// The formats whose lines are not cells or bare words: blocks, and prose.
#pragma once

#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"
#include "input/text/framing.hpp"

namespace crop::internal {

// A record is the lines up to an empty one.
class BlockFraming final : public Framing {
 public:
  Cut cut(std::string_view text, std::uint64_t max_records, bool last) const override;
  std::string_view record_name() const override { return "a block"; }
};

// An item a line, and an empty line after each basket.
void parse_blocks(const ParseContext& context, TextChunk& chunk, BasketSink& sink);
// A basket a line, whose items are its words.
void parse_prose(const ParseContext& context, TextChunk& chunk, BasketSink& sink);

}  // namespace crop::internal
