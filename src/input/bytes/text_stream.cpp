#include "input/bytes/text_stream.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"

namespace crop::internal {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kHeadBytes = 1024;

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view cause;
};

constexpr std::string_view kSpreadsheet = "is a spreadsheet, not text; save the sheet as CSV";
constexpr std::string_view kArchive = "is an archive of a kind that crop cannot open; unpack it";
constexpr std::array<Signature, 14> kSignatures{{
    {0, "PK\3\4", "is a spreadsheet or a zip archive, not text; save it as CSV, or unzip it"},
    {0, "\xD0\xCF\x11\xE0", kSpreadsheet},
    {0, "<?xml ", "is XML, perhaps a spreadsheet; save it as CSV"},
    {0, "<!DOCTYPE ", "is a web page, not data"},
    {0, "<html", "is a web page, not data"},
    {0, "%PDF-", "is a PDF document, not text"},
    {0, "PAR1\x15", "is a Parquet file, not text; export it as CSV"},
    {0, "SQLite format 3\0"sv, "is an SQLite database, not text; export the table as CSV"},
    {0, "\211CROP\r\n", "is a sketch, which is for crop merge, crop query or --resume"},
    {0, "7z\xBC\xAF", kArchive},
    {0, "Rar!\x1A", kArchive},
    {0, "\x04\x22\x4D\x18", kArchive},
    {257, "ustar\0"sv, kArchive},
    {257, "ustar  \0"sv, kArchive},
}};

void refuse_other_kinds(std::string_view head, const std::string& file) {
  for (const auto& [offset, bytes, cause] : kSignatures) {
    if (head.size() > offset && head.substr(offset).starts_with(bytes)) {
      throw Error(fmt::format("{}: {}", file, cause));
    }
  }
}

}  // namespace

bool Lookahead::gather(Wait wait) {
  std::array<char, kHeadBytes> buffer{};
  while (head_.size() < kHeadBytes) {
    const bool telling =
        head_.find_first_of("\n\r") != std::string::npos || !compression_of(head_).empty();
    const auto size =
        stream_.read({buffer.data(), kHeadBytes - head_.size()}, telling ? Wait::kNo : wait);
    if (!size) return telling;
    if (*size == 0) break;
    head_.append(buffer.data(), *size);
  }
  return true;
}

std::optional<std::size_t> Lookahead::read(std::span<char> buffer, Wait wait) {
  if (head_.empty()) return stream_.read(buffer, wait);
  const std::size_t size = head_.copy(buffer.data(), buffer.size());
  drop(size);
  return size;
}

TextStream::TextStream(InputFile& file, std::optional<std::string> given_encoding,
                       WindowRoom window_room)
    : file_(file),
      given_encoding_(std::move(given_encoding)),
      window_room_(window_room),
      stored_(file) {}

std::optional<std::size_t> TextStream::read(std::span<char> buffer, Wait wait) {
  if (top_ == nullptr && !stack_decoders(wait)) return std::nullopt;
  return top_->read(buffer, wait);
}

bool TextStream::stack_decoders(Wait wait) {
  if (!unpacked_) {
    if (!stored_.gather(wait)) return false;
    compression_ = compression_of(stored_.head());
    if (!compression_.empty())
      decompressor_ = decompress(compression_, stored_, file_.name(), window_room_);
    unpacked_ = std::make_unique<Lookahead>(decompressor_ ? *decompressor_ : stored_);
  }
  if (!unpacked_->gather(wait)) return false;
  const Encoding encoding = encoding_of(unpacked_->head(), given_encoding_);
  unpacked_->drop(encoding.mark_size);
  refuse_other_kinds(unpacked_->head(), file_.name());
  encoding_ = encoding.name;
  if (!encoding_.empty() && encoding_ != kUtf8Name)
    transcoder_ = convert_to_utf8(encoding_, *unpacked_);
  top_ = transcoder_ ? transcoder_.get() : unpacked_.get();
  return true;
}

}  // namespace crop::internal
