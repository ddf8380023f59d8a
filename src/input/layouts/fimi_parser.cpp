#include "input/layouts/fimi_parser.hpp"

#include <fmt/format.h>

#include <atomic>
#include <optional>
#include <utility>

#include "input/layouts/comments.hpp"
#include "input/layouts/spmf_names.hpp"
#include "input/text/lines.hpp"
#include "input/text/word_scan.hpp"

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
                   BasketWriter& writer) {
  const auto largest = scan_numbers(strip, scan);
  if (!largest || !writer.admit_numbers(*largest)) return false;
  const auto add = [&](std::size_t from, std::size_t to) {
    writer.add_small_numbers({&scan.numbers[from], to - from});
  };
  write_baskets(scan.count, scan.lines(), writer, add, FailInStrip{chunk, strip});
  return true;
}

class FimiParser final : public ChunkParser {
 public:
  FimiParser(const FileLayout& layout, std::string file, std::size_t memory, NoteBox& notes)
      : layout_(layout), file_(std::move(file)), notes_(notes) {
    if (layout.has_item_names) names_.emplace(memory);
  }

  void preview(const TextChunk& chunk) override {
    if (names_) names_->learn(chunk);
  }

  void parse(TextChunk& chunk, BasketWriter& writer) override {
    const auto held = names_ ? names_->hold() : std::shared_lock<std::shared_mutex>();
    const std::size_t baskets_before = writer.baskets_in_round();
    WordScan scan;
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      const std::string_view strip = first_strip(rest, Spacing::kText);
      parse_strip(strip, chunk, scan, writer);
      rest.remove_prefix(strip.size());
    }
    baskets_ += writer.baskets_in_round() - baskets_before;
  }

  void finish() override {
    if (layout_.claimed_baskets == 0 || baskets_ != layout_.claimed_baskets + 1) return;
    notes_.warn("count header",
                fmt::format("{}: line {} looks like a count header, as {} baskets follow it, but "
                            "was read as a basket; --header skips it",
                            file_, layout_.claim_line, layout_.claimed_baskets));
  }

 private:
  void parse_strip(std::string_view strip, TextChunk& chunk, WordScan& scan, BasketWriter& writer) {
    if (!names_ && write_numbers(strip, chunk, scan, writer)) return;
    if (layout_.numeric) {
      blank_comments(strip, chunk, names_.has_value(), notes_);
      blank_marks(strip, chunk);
      if (!names_ && write_numbers(strip, chunk, scan, writer)) return;
    }
    scan_words(strip, Spacing::kText, scan);
    const std::span words(scan.words.data(), scan.count);
    if (names_) names_->rename(words, chunk);
    write_items(words, scan.numbers.data(), scan.lines(), writer, FailInStrip{chunk, strip});
  }

  const FileLayout& layout_;
  std::string file_;
  NoteBox& notes_;
  std::optional<SpmfNames> names_;
  std::atomic<std::uint64_t> baskets_ = 0;
};

}  // namespace

std::unique_ptr<ChunkParser> make_fimi_parser(const FileLayout& layout, const std::string& file,
                                              std::size_t memory, NoteBox& notes) {
  return std::make_unique<FimiParser>(layout, file, memory, notes);
}

}  // namespace crop::internal
