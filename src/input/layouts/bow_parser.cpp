#include "input/layouts/bow_parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "base/error.hpp"
#include "input/layouts/item_batch.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

// `lines` ends with a line end.
std::string_view take_last_line(std::string_view& lines) {
  const auto start = std::find_if(lines.rbegin() + 1, lines.rend(), is_line_end);
  const std::string_view line(start.base(), lines.end());
  lines.remove_suffix(line.size());
  return line;
}

// Of the first line that is not blank; empty if there is none. The text is not yet decoded, so a
// byte beyond ASCII may be part of a space; if it is not, the line is refused later.
std::string_view document_of(std::string_view lines) {
  const auto separates = [](char byte) { return is_space(byte) || (byte & 0x80) != 0; };
  const auto* begin = std::find_if_not(lines.begin(), lines.end(), separates);
  return {begin, std::find_if(begin, lines.end(), separates)};
}

std::string_view last_document_of(std::string_view lines) {
  std::string_view document;
  while (document.empty() && !lines.empty()) document = document_of(take_last_line(lines));
  return document;
}

struct Entry {
  const char* position = nullptr;
  std::array<std::uint64_t, 3> numbers{};  // document, word, count
  std::string_view word;
};

// Reads the entry at `at`, which is no space, and moves to its line end.
bool read_entry(const char*& at, Entry& entry) {
  constexpr std::ptrdiff_t kMostDigits = 18;
  entry.position = at;
  for (std::size_t field = 0; field < entry.numbers.size(); ++field) {
    const char* const begin = at;
    std::uint64_t value = 0;
    for (; is_digit(*at); ++at) value = value * 10 + static_cast<std::uint64_t>(*at - '0');
    if (at == begin || at - begin > kMostDigits || (*begin == '0' && at - begin > 1)) return false;
    entry.numbers[field] = value;
    if (field == 1) entry.word = {begin, at};
    while (*at == ' ' || *at == '\t') ++at;
  }
  return is_line_end(*at);
}

class BowParser final : public ChunkParser {
 public:
  BowParser(const ParseContext& context, const Vocabulary* vocabulary)
      : context_(context), layout_(context.layout), vocabulary_(vocabulary) {}

  void preview(const TextChunk& chunk) override {
    const std::string_view first = document_of(chunk.text());
    if (const auto document = canonical_number(first)) {
      check_order(*document, last_document_, chunk, first.data());
    }
    last_document_ = canonical_number(last_document_of(chunk.text())).value_or(last_document_);
  }

  void parse(TextChunk& chunk, BasketSink& sink) override {
    ItemBatch batch(chunk, sink);
    ItemScreen screen = context_.make_screen(chunk);
    std::uint64_t entries = 0;
    std::uint64_t previous = 0;
    for (const char *at = chunk.text().begin(), *end = chunk.text().end(); at < end; ++at) {
      if (is_space(*at)) continue;
      Entry entry;
      if (!read_entry(at, entry)) {
        std::string_view rest(entry.position, end);
        const std::string_view line = take_line(rest);
        chunk.reject(
            chunk.place_of(line),
            RowError("expected three whole numbers (document, word, count), not " + excerpt(line)));
        at = line.end();
        ++entries_;
        continue;
      }
      const auto [document, word, count] = entry.numbers;
      if (document != previous || entries == 0) {
        check_order(document, previous, chunk, entry.position);
        check_range("document", document, layout_.documents, chunk, entry);
        batch.begin_basket(entry.position - chunk.data());
        previous = document;
      }
      check_range("word", word, layout_.words, chunk, entry);
      if (count > 0) {
        const std::string_view item =
            screen.item_of(name_of(chunk, entry), chunk.place_of(entry.word));
        batch.add(1, [&](std::size_t /*index*/) { return item; });
      }
      ++entries;
    }
    batch.finish();
    entries_ += entries;
  }

  void finish() override {
    if (entries_ == layout_.entries) return;
    throw AdvisedError(
        fmt::format("{}:{}: the bag of words declares {} entries, but has {}, so it may be cut off",
                    context_.file, layout_.skipped_lines, layout_.entries, entries_.load()),
        {context_.notes.adviser().with("if it is a basket a line", {"--input", "fimi"})});
  }

 private:
  void check_order(std::uint64_t document, std::uint64_t previous, const TextChunk& chunk,
                   const char* position) const {
    if (document >= previous) return;
    const std::string sorter =
        fmt::format("sh -c 'head -n {} \"$0\"; tail -n +{} \"$0\" | sort -n'",
                    layout_.skipped_lines, layout_.skipped_lines + 1);
    throw AdvisedError(chunk.located(position, fmt::format("document {} comes after document {}",
                                                           document, previous)),
                       {context_.notes.adviser().through("to sort the entries by document", sorter,
                                                         context_.file)});
  }

  static void check_range(std::string_view what, std::uint64_t number, std::uint64_t last,
                          const TextChunk& chunk, const Entry& entry) {
    if (number <= last) return;
    chunk.fail(entry.position, fmt::format("{0} {1} is out of range, as the file declares {2} {0}s",
                                           what, number, last));
  }

  std::string_view name_of(const TextChunk& chunk, const Entry& entry) const {
    if (vocabulary_ == nullptr) return entry.word;
    const std::uint64_t word = entry.numbers[1];
    const NameList& names = vocabulary_->names();
    if (word == 0 || word > names.size() || names[word - 1].empty()) {
      chunk.fail(entry.position,
                 fmt::format("word {} has no name in {}, whose first line is word 1", word,
                             vocabulary_->file_name()));
    }
    return names[word - 1];
  }

  ParseContext context_;
  const FileLayout& layout_;
  const Vocabulary* vocabulary_;
  std::uint64_t last_document_ = 0;
  std::atomic<std::uint64_t> entries_ = 0;
};

}  // namespace

Framing::Cut BowFraming::cut(std::string_view text, std::uint64_t max_records, bool last) const {
  std::string_view whole = text.substr(0, Framing::cut(text, kNoLimit, last).bytes);
  // The last document may go on in text that is still to come.
  const std::string_view open = last ? "" : last_document_of(whole);
  while (!open.empty() && !whole.empty()) {
    std::string_view before = whole;
    const std::string_view document = document_of(take_last_line(before));
    if (!document.empty() && document != open) break;
    whole = before;
  }
  if (max_records == kNoLimit) return {whole.size()};
  Cut found;
  std::string_view current;
  for (std::string_view rest = whole; !rest.empty(); found.bytes = whole.size() - rest.size()) {
    const std::string_view document = document_of(take_line(rest));
    if (document.empty() || document == current) continue;
    if (found.records == max_records) break;
    ++found.records;
    current = document;
  }
  if (found.bytes > 0) found.records = std::max<std::uint64_t>(found.records, 1);
  return found;
}

bool Vocabulary::load() {
  TextChunk chunk;
  while (!loaded_) {
    const Fetched::Status status = file_.next(chunk, {.bytes = 32 * kKiB});
    if (status == Fetched::Status::kInterrupted) return false;
    loaded_ = status == Fetched::Status::kEnd;
    if (loaded_) break;
    chunk.decode();
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      const std::string_view name = trim(take_line(rest));
      if (name.empty()) {
        ++blank_lines_;
        continue;
      }
      try {
        for (; blank_lines_ > 0; --blank_lines_) names_.append("");
        names_.append(name);
      } catch (const LimitError& error) {
        chunk.fail(name.data(), error.what());
      }
    }
  }
  return true;
}

std::unique_ptr<ChunkParser> make_bow_parser(const ParseContext& context,
                                             const Vocabulary* vocabulary) {
  const FileLayout& layout = context.layout;
  if (vocabulary != nullptr && vocabulary->names().size() > layout.words) {
    context.notes.warn(
        "vocabulary",
        fmt::format("{} has {} lines, but {} declares {} words; a title or a blank line "
                    "would shift every name",
                    vocabulary->file_name(), vocabulary->names().size(), context.file,
                    layout.words));
  }
  return std::make_unique<BowParser>(context, vocabulary);
}

}  // namespace crop::internal
