#include "input/layouts/fimi_parser.hpp"

#include <fmt/format.h>

#include <atomic>
#include <optional>

#include "input/layouts/comments.hpp"
#include "input/layouts/spmf_names.hpp"
#include "input/text/lines.hpp"
#include "input/text/word_scan.hpp"
#include "items/marked_items.hpp"

namespace crop::internal {
namespace {

// Throws for the line that the `index`-th of a scan's line ends closes.
struct FailInStrip {
  const TextChunk& chunk;
  std::string_view strip;

  [[noreturn]] void operator()(std::size_t index, std::string_view cause) const {
    std::string_view rest = strip;
    for (; index > 0; --index) {
      take_line(rest);
      while (!rest.empty() && is_line_end(rest.front())) rest.remove_prefix(1);
    }
    chunk.fail(rest.data(), cause);
  }
};

bool write_numbers(std::string_view strip, const TextChunk& chunk, WordScan& scan,
                   BasketSink& sink) {
  const auto largest = scan_numbers(strip, scan);
  return largest && sink.write_numbers({scan.numbers.data(), scan.count}, *largest, scan.lines(),
                                       FailInStrip{chunk, strip});
}

// Renames the words of a scan, and takes out the missing ones.
void screen_words(WordScan& scan, const TextChunk& chunk, std::string_view strip,
                  ItemScreen& screen, bool keeps_empty) {
  std::uint32_t kept = 0;
  std::size_t line = 0;
  for (std::size_t at = 0; at <= scan.count; ++at) {
    for (; line < scan.line_count && scan.line_ends[line] == at; ++line)
      scan.line_ends[line] = kept;
    if (at == scan.count) break;
    const std::string_view word = scan.words[at];
    const bool is_in_strip = word.data() >= strip.begin() && word.data() < strip.end();
    scan.words[kept] = screen.item_of(word, chunk.place_of(is_in_strip ? word : strip));
    if (keeps_empty && scan.words[kept].empty()) scan.words[kept] = kNoItem;
    kept += scan.words[kept].empty() ? 0 : 1;
  }
  scan.count = kept;
}

class FimiParser final : public ChunkParser {
 public:
  FimiParser(const ParseContext& context, std::size_t memory)
      : context_(context),
        layout_(context.layout),
        screens_(context.names != nullptr || context.options.fold_case ||
                 !layout_.missing.is_empty()) {
    if (layout_.has_item_names) names_.emplace(memory);
  }

  void preview(const TextChunk& chunk) override {
    if (names_) names_->learn(chunk);
  }

  void parse(TextChunk& chunk, BasketSink& sink) override {
    const auto held = names_ ? names_->hold() : std::shared_lock<std::shared_mutex>();
    const std::size_t baskets_before = sink.baskets_in_chunk();
    if (layout_.dialect != SpmfDialect::kNone) blank_amounts(layout_.dialect, chunk);
    WordScan scan;
    ItemScreen screen = context_.make_screen(chunk);
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      const std::string_view strip = first_strip(rest);
      parse_strip(strip, chunk, scan, screen, sink);
      rest.remove_prefix(strip.size());
    }
    if (chunk.piece() != Fetched::Piece::kLater)
      baskets_ += sink.baskets_in_chunk() - baskets_before;
  }

  void finish() override {
    if (layout_.claimed_baskets == 0 || baskets_ != layout_.claimed_baskets + 1) return;
    context_.notes.warn(
        "count header",
        fmt::format("{}: line {} looks like a count header, as {} baskets follow it, but "
                    "was read as a basket",
                    context_.file, layout_.claim_line, layout_.claimed_baskets),
        "to skip it", {"--header"});
  }

 private:
  void parse_strip(std::string_view strip, TextChunk& chunk, WordScan& scan, ItemScreen& screen,
                   BasketSink& sink) {
    const bool keeps_numbers = !names_ && !screens_;
    if (keeps_numbers && write_numbers(strip, chunk, scan, sink)) return;
    if (layout_.numeric) {
      blank_comments(strip, chunk, names_.has_value(), context_.notes);
      blank_marks(strip, chunk);
      if (keeps_numbers && write_numbers(strip, chunk, scan, sink)) return;
    }
    scan_words(strip, scan);
    if (names_) names_->rename({scan.words.data(), scan.count}, chunk);
    if (screens_) screen_words(scan, chunk, strip, screen, context_.options.keeps_empty());
    sink.write_items({scan.words.data(), scan.count}, scan.numbers.data(), scan.lines(),
                     FailInStrip{chunk, strip});
  }

  ParseContext context_;
  const FileLayout& layout_;
  bool screens_;  // --na, --names or --fold-case was given
  std::optional<SpmfNames> names_;
  std::atomic<std::uint64_t> baskets_ = 0;
};

}  // namespace

std::unique_ptr<ChunkParser> make_fimi_parser(const ParseContext& context, std::size_t memory) {
  return std::make_unique<FimiParser>(context, memory);
}

}  // namespace crop::internal
