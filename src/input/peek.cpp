#include "input/peek.hpp"

#include <algorithm>

#include "input/file_sequence.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kPeekedBaskets = 5;
using PeekedBaskets = std::vector<std::vector<std::string>>;

PeekedBaskets group_first_rows(FileChunk& chunk) {
  std::vector<std::string> keys;
  PeekedBaskets baskets;
  chunk.reading->context.read_rows(chunk.text, [&](const RowReader& row, std::size_t /*place*/) {
    const auto index = static_cast<std::size_t>(std::ranges::find(keys, row.key()) - keys.begin());
    if (index == kPeekedBaskets) return;
    if (index == keys.size()) keys.emplace_back(row.key());
    baskets.resize(keys.size());
    for (std::size_t at = 0; at < row.item_count(); ++at) {
      if (std::ranges::count(baskets[index], row.item(at)) == 0)
        baskets[index].emplace_back(row.item(at));
    }
  });
  return baskets;
}

// Through the parser that a run would use.
void parse_first_baskets(FileChunk& chunk, std::size_t words, PeekedBaskets& baskets) {
  Dictionary dictionary(
      {.names = static_cast<std::uint32_t>(words), .text_bytes = 16 * kMiB + 32 * words});
  BasketWriter writer(dictionary, words);
  writer.begin_chunk(words);
  chunk.reading->parser->parse(chunk.text, writer);
  const auto written = writer.words();
  for (std::size_t at = 0; at < written.size() && baskets.size() < kPeekedBaskets;
       at += written[at] + 1) {
    std::vector<std::string>& basket = baskets.emplace_back();
    for (const ItemId id : written.subspan(at + 1, written[at])) {
      Dictionary::Spelling spelling;
      basket.emplace_back(dictionary.name(id, spelling));
    }
  }
}

}  // namespace

Peek peek_at(const std::string& path, InputOptions options, const SourceResources& resources) {
  // Enough to get past SPMF's names, or the rows that --where drops, in most files.
  constexpr std::size_t kMostChunks = 64;
  constexpr std::size_t kChunkBytes = 16 * kKiB;
  Peek peek;
  options.paths = {path};
  options.can_wait = true;
  options = settle_input(std::move(options));
  const bool is_told = options.format != InputFormat::kAuto;
  FileSequence files(options, resources, &peek.explanation);
  peek.file = files.name();
  try {
    files.is_long();
    FileChunk chunk;
    for (std::size_t chunks = 0; chunks < kMostChunks && peek.baskets.empty(); ++chunks) {
      const Fetched fetched = files.fetch(chunk, {kChunkBytes});
      if (fetched.status != Fetched::Status::kChunk) break;
      peek.format = chunk.reading->layout.format;
      chunk.text.decode();
      if (peek.format == InputFormat::kLong) {
        peek.baskets = group_first_rows(chunk);
      } else {
        parse_first_baskets(chunk, fetched.words, peek.baskets);
      }
    }
    if (!peek.format) peek.format = files.format();
  } catch (const AdvisedError& question) {
    if (peek.format || peek.explanation.container.empty()) throw;
    peek.explanation.other_readings = question.advice();
    if (is_told || peek.explanation.reason.empty()) peek.explanation.reason = question.cause();
  }
  peek.wrappings = files.wrappings();
  peek.notes = files.take_notes();
  return peek;
}

}  // namespace crop::internal
