#include "input/text/text_chunker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kSampleBytes = 32 * kKiB;
constexpr std::uint64_t kSampleLines = 8;
constexpr std::size_t kLongestSampledCell = kMiB;
constexpr std::size_t kLongestRecord = 1024 * kMiB;  // offsets in a chunk have 32 bits
constexpr char kDosEndOfFile = '\x1A';

[[noreturn]] void throw_limit(const std::string& message, bool is_fixed) {
  if (is_fixed) throw Error(message);
  throw MemoryLimitError(message);
}

// Whether most of the first lines are inside a quoted cell.
bool has_few_rows(std::string_view text) {
  std::uint64_t rows = 0;
  bool is_quoted = false;
  for (; !text.empty() && rows < kSampleLines; rows += is_quoted ? 0 : 1)
    is_quoted ^= std::ranges::count(take_line(text), '"') % 2 == 1;
  return rows < kSampleLines;
}

// Enough of a long line to tell a format by, with no word, character or quoted cell cut in two.
std::string_view start_of_line(std::string_view line) {
  line = line.substr(0, std::min(kSampleBytes, line.size() - 1));
  std::size_t end = line.find_last_of(" \t,;|");
  if (end == std::string_view::npos) {
    for (end = line.size() - 1; end > 0 && (line[end] & 0xC0) == 0x80;) --end;
  }
  line = line.substr(0, end);
  return std::ranges::count(line, '"') % 2 == 0 ? line : line.substr(0, line.rfind('"'));
}

}  // namespace

TextChunker::TextChunker(const std::string& path, const SourceResources& resources, NoteBox& notes,
                         std::optional<std::string> encoding, Unwrapper* unwrapper)
    : file_(path, resources.doorbell),
      given_encoding_(std::move(encoding)),
      window_room_{resources.window_bytes, &notes},
      unwrapper_(unwrapper),
      max_record_bytes_(std::min(resources.max_record_bytes, kLongestRecord)),
      record_limit_is_fixed_(resources.record_limit_is_fixed ||
                             max_record_bytes_ == kLongestRecord),
      origin_{file_.name(), &notes} {
  // A column takes about 500 bytes in a sample, and the source has a tenth of the memory.
  constexpr std::size_t kFewestCells = 1 << 15;
  origin_.most_cells = std::max(kFewestCells, resources.memory / 50);
}

Fetched::Status TextChunker::next(TextChunk& chunk, const ChunkRequest& request,
                                  const Framing& framing, const PieceCut& piece_cut) {
  if (file_.is_stored() && file_.bell_has_rung()) return Fetched::Status::kInterrupted;
  begin(chunk);
  // Under a low limit, most of a full chunk would be read only to be put back.
  constexpr std::size_t kLineGuess = 64;
  const std::size_t usual = std::max<std::size_t>(request.bytes, 1);
  const std::size_t largest = std::max(usual, max_record_bytes_ + 1);
  std::size_t size =
      request.max_baskets < usual / kLineGuess ? request.max_baskets * kLineGuess : usual;
  Filled filled = Filled::kFull;
  Framing::Cut cut;
  for (;; size = std::min(2 * size, size < usual ? usual : largest)) {
    const std::uint64_t limit = size > usual || is_within_record_ ? 1 : request.max_baskets;
    filled = gather(chunk, size, framing, request.is_eager ? 1 : limit);
    cut = framing.cut(chunk.text(), limit, filled == Filled::kEnd);
    if (filled != Filled::kFull || cut.records == limit || (cut.bytes > 0 && size >= usual)) break;
    if (const std::size_t piece = piece_cut && size >= usual ? piece_cut(chunk.text()) : 0) {
      give_out(chunk, piece, false);
      records_ = 1;
      return Fetched::Status::kChunk;
    }
    if (size == largest) break;
  }
  // The first line of a record that never ends goes alone, and its parser rejects it.
  const bool is_unended = cut.bytes == 0 && chunk.size_ > 0 && filled != Filled::kPaused;
  if (is_unended && (filled == Filled::kEnd || (origin_.bad_rows == BadRows::kSkip &&
                                                !framing.why_unended(chunk.text()).empty())))
    cut = Framing().cut(chunk.text(), 1, true);
  if (is_unended && cut.bytes == 0) throw_unended(chunk, framing);
  if (cut.bytes == 0 && filled == Filled::kEnd) {
    std::string().swap(held_);
    held_start_ = 0;
    return Fetched::Status::kEnd;
  }
  if (cut.bytes == 0) {
    put_back(chunk.text());
    return Fetched::Status::kInterrupted;
  }
  give_out(chunk, cut.bytes, true);
  records_ = cut.records > 0 ? cut.records : chunk.line_count();
  return Fetched::Status::kChunk;
}

void TextChunker::give_out(TextChunk& chunk, std::size_t size, bool is_whole) {
  put_back(chunk.text().substr(size));
  chunk.size_ = size;
  chunk.survey_ = survey(chunk.text());
  after_return_ = chunk.text().back() == '\r';
  line_ += chunk.line_count();
  if (!is_line_end(chunk.text().back())) chunk.data()[chunk.size_++] = '\n';
  if (is_within_record_ || !is_whole)
    chunk.piece_ = is_within_record_ ? Fetched::Piece::kLater : Fetched::Piece::kFirst;
  is_within_record_ = !is_whole;
}

TextChunker::Sample TextChunker::peek(TextChunk& chunk, std::uint64_t enough_lines,
                                      std::size_t bytes) {
  const Framing lines;
  begin(chunk);
  const std::size_t largest = std::max(kSampleBytes, max_record_bytes_ + 1);
  Filled filled = Filled::kFull;
  for (std::size_t size = std::clamp(bytes, kSampleBytes, largest);;
       size = std::min(2 * size, largest)) {
    filled = gather(chunk, size, lines, enough_lines);
    if (filled != Filled::kFull || size == largest) break;
    if (lines.cut(chunk.text(), kSampleLines, false).records == kSampleLines &&
        (size >= kLongestSampledCell || !has_few_rows(chunk.text())))
      break;
  }
  const std::size_t whole = lines.cut(chunk.text(), kNoLimit, false).bytes;
  const bool is_cut =
      cuts_samples_ && filled == Filled::kFull && chunk.size_ == largest && whole < largest / 2;
  if (whole == 0 && filled == Filled::kFull && !is_cut) {
    chunk.survey_ = {.has_nul = survey(chunk.text()).has_nul};
    chunk.decode();
    throw_unended(chunk, lines);
  }
  put_back(chunk.text());
  const std::size_t start = is_cut ? start_of_line(chunk.text().substr(whole)).size() : 0;
  chunk.size_ = whole + start;
  if (is_cut) chunk.data()[chunk.size_++] = '\n';
  chunk.survey_ = survey(chunk.text());
  chunk.decode();
  if (filled != Filled::kPaused) return Sample::kFull;
  return trim(chunk.text()).empty() ? Sample::kNone : Sample::kPartial;
}

void TextChunker::skip_lines(std::uint64_t count) {
  std::string_view rest = std::string_view(held_).substr(held_start_);
  for (std::uint64_t line = 0; line < count; ++line) {
    const std::size_t before = rest.size();
    if (take_line(rest).size() == before)
      throw_limit(fmt::format("{}:{}: {}", origin_.name, line_ + line, too_long(Framing())),
                  record_limit_is_fixed_);
  }
  held_start_ = held_.size() - rest.size();
  if (count > 0) after_return_ = held_[held_start_ - 1] == '\r';
  line_ += count;
}

void TextChunker::begin(TextChunk& chunk) {
  chunk.size_ = 0;
  chunk.first_line_ = line_;
  chunk.piece_ = Fetched::Piece::kNone;
  chunk.origin_ = &origin_;
  chunk.table_rows_.reset();
  chunk.findings_.clear();
}

// Fills the chunk to `size`, but waits for no more once it holds `enough` records.
TextChunker::Filled TextChunker::gather(TextChunk& chunk, std::size_t size, const Framing& framing,
                                        std::uint64_t enough) {
  chunk.reserve(size);
  while (chunk.size_ < size) {
    auto added = read(chunk, size, enough == kNoLimit ? Wait::kYes : Wait::kNo);
    if (!added && enough != kNoLimit && framing.cut(chunk.text(), enough, false).records < enough) {
      added = read(chunk, size, Wait::kYes);
    }
    if (!added) return Filled::kPaused;
    if (*added == 0) {
      if (chunk.text().ends_with(kDosEndOfFile)) --chunk.size_;
      if (chunk.size_ > 0 && !is_line_end(chunk.text().back())) chunk.data()[chunk.size_++] = '\n';
      return Filled::kEnd;
    }
    chunk.size_ += *added;
    if (std::exchange(after_return_, false) && chunk.text().front() == '\n') {
      std::memmove(chunk.data(), chunk.data() + 1, --chunk.size_);
    }
  }
  return Filled::kFull;
}

std::optional<std::size_t> TextChunker::read(TextChunk& chunk, std::size_t size, Wait wait) {
  const std::span<char> room(chunk.data() + chunk.size_, size - chunk.size_);
  if (held_start_ < held_.size()) {
    const std::size_t copied = held_.copy(room.data(), room.size(), held_start_);
    held_start_ += copied;
    return copied;
  }
  if (ended_) return 0;
  if (!stream_)
    stream_ = std::make_unique<TextStream>(file_, given_encoding_, window_room_, unwrapper_);
  std::optional<std::size_t> added;
  try {
    added = stream_->read(room, wait);
  } catch (const UndecodableText& error) {
    chunk.fail(room.data(), error.what());
  }
  compression_ = stream_->compression();
  if (stream_->has_locations() && !origin_.has_locations) origin_.has_locations = true;
  if (encoding_ != stream_->encoding() && added) {
    encoding_ = stream_->encoding();
    origin_.must_be_utf8 = true;
  }
  ended_ = added == 0;
  if (ended_) stream_.reset();
  return added;
}

void TextChunker::put_back(std::string_view text) {
  if (text.size() <= held_start_) {
    held_start_ -= text.size();
    text.copy(held_.data() + held_start_, text.size());
  } else {
    held_.replace(0, std::exchange(held_start_, 0), text);
  }
}

std::string TextChunker::too_long(const Framing& framing) const {
  return fmt::format("{} is longer than {} bytes, the most that {}", framing.record_name(),
                     max_record_bytes_,
                     record_limit_is_fixed_ ? "can be read" : "this --memory allows; raise it");
}

void TextChunker::throw_unended(const TextChunk& chunk, const Framing& framing) const {
  const std::string_view reason = framing.why_unended(chunk.text());

  throw_limit(chunk.located(chunk.data(), fmt::format("{}{}{}", too_long(framing),
                                                      reason.empty() ? "" : ", unless ", reason)),
              record_limit_is_fixed_);
}

void TextChunker::rewind() {
  file_.rewind();
  stream_.reset();
  ended_ = false;
  held_.clear();
  held_start_ = 0;
  after_return_ = is_within_record_ = false;
  line_ = 1;
}

std::vector<std::string> TextChunker::wrappings() const {
  std::vector<std::string> names;
  if (!compression_.empty()) names.emplace_back(compression_);
  if (!encoding_.empty() && encoding_ != kUtf8Name) names.push_back(encoding_);
  if (origin_.windows_1252_line != 0) names.emplace_back("Windows-1252");
  return names;
}

}  // namespace crop::internal
