#include "input/layouts/line_parsers.hpp"

#include <algorithm>
#include <string>

#include "input/layouts/item_batch.hpp"
#include "input/text/lines.hpp"
#include "input/text/prose_words.hpp"
#include "input/text/utf8.hpp"
#include "items/marked_items.hpp"

namespace crop::internal {
namespace {

// The line is not yet decoded, so it may hold no-break spaces.
bool ends_block(std::string_view line) {
  line = trim(line);
  if (line.empty() || (line.front() & 0x80) == 0) return line.empty();
  std::string decoded;
  return append_as_utf8(line, decoded) != LineEncoding::kNeither && trim(decoded).empty();
}

}  // namespace

Framing::Cut BlockFraming::cut(std::string_view text, std::uint64_t max_records, bool last) const {
  const std::string_view whole = text.substr(0, Framing::cut(text, kNoLimit, last).bytes);
  Cut found;
  bool is_open = false;
  for (std::string_view rest = whole; !rest.empty() && found.records < max_records;) {
    const bool is_end = ends_block(take_line(rest));
    is_open |= !is_end;
    if (!is_end && !(last && rest.empty())) continue;
    found = {whole.size() - rest.size(), found.records + (is_open ? 1 : 0)};
    is_open = false;
  }
  if (found.bytes > 0) found.records = std::max<std::uint64_t>(found.records, 1);
  return found;
}

void parse_blocks(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  ItemBatch batch(chunk, sink);
  ItemScreen screen = context.make_screen(chunk);
  batch.begin_basket(0);
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty()) {
      batch.begin_basket(chunk.place_of(rest));
      continue;
    }
    const auto item = [&](std::size_t /*index*/) {
      return screen.item_of(line, chunk.place_of(line));
    };
    if (!batch.add(1, item) && context.options.keeps_empty()) batch.add_copy(kNoItem);
  }
  batch.finish();
}

void parse_prose(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  ItemBatch batch(chunk, sink);
  ItemScreen screen = context.make_screen(chunk);
  std::string word;
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    std::string_view line = take_line(rest);
    const std::size_t place = chunk.place_of(line);
    batch.begin_basket(place);
    if (context.options.keeps_empty() && !trim(line).empty()) batch.add_copy(kNoItem);
    while (take_prose_word(line, word)) batch.add_copy(screen.item_of(word, place));
  }
  batch.finish();
}

}  // namespace crop::internal
