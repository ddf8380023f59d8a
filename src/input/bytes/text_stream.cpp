#include "input/bytes/text_stream.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"
#include "input/bytes/guess_encoding.hpp"

namespace crop::internal {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kHeadBytes = 1024;

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view cause;
  std::string_view unpacker = {};  // a command that writes the content
};

constexpr std::string_view kSpreadsheet =
    "is an old or encrypted spreadsheet, which crop cannot open; save it as xlsx or CSV";
constexpr std::string_view kArchive = "is an archive of a kind that crop cannot open; unpack it";
constexpr std::string_view kPickle =
    "is a pickle, not text; load it in Python, and call crop.pairs";
constexpr std::string_view kSavedByR = "was saved by R, and is not text; export it with write.csv";
constexpr std::string_view kSketchMark = "\211CROP\r\n";
// JSON lines can carry every type of column, lists too.
constexpr std::string_view kFeatherAsJson =
    "python3 -c 'import json, sys, pyarrow.feather as feather; "
    "sys.stdout.writelines(json.dumps(row, default=str) + chr(10) "
    "for batch in feather.read_table(sys.argv[1]).to_batches() for row in batch.to_pylist())'";
constexpr std::string_view kFeather =
    "is a Feather file, which crop cannot open; save it as Parquet or CSV";
constexpr auto kSignatures = std::to_array<Signature>({
    {0, "PK\3\4", "is a spreadsheet or a zip archive, not text; save it as CSV, or unzip it"},
    {0, "\xD0\xCF\x11\xE0", kSpreadsheet},
    {0, "<?xml ", "is XML, perhaps a spreadsheet; save it as CSV"},
    {0, "<!DOCTYPE ", "is a web page, not data"},
    {0, "<html", "is a web page, not data"},
    {0, "%PDF-", "is a PDF document, not text"},
    {0, "PAR1\x15", "is a Parquet file, not text; export it as CSV"},
    {0, "SQLite format 3\0"sv, "is an SQLite database, not text; export the table as CSV"},
    {0, "ARROW1\0"sv, kFeather, kFeatherAsJson},
    {0, "FEA1\0"sv, kFeather, kFeatherAsJson},
    {0, "\xFF\xFF\xFF\xFF", "is binary, perhaps an Arrow stream; save it as Parquet or CSV"},
    {0, "Obj\1", "is an Avro file, not text; export it as Parquet or CSV"},
    {0, "\x93NUMPY", "is a NumPy array, not text; load it in Python, and call crop.pairs"},
    {0, "\x80\4\x95", kPickle},
    {0, "\x80\5\x95", kPickle},
    {0, "\x89HDF\r\n", "is an HDF5 file, not text; export the table as CSV"},
    {0, "X\n\0\0\0"sv, kSavedByR},
    {0, "RDX3\nX\n", kSavedByR},
    {0, "$FL2@(#)", "is an SPSS file, not text; export it as CSV"},
    {0, "<stata_dta>", "is a Stata file, not text; export it as CSV"},
    {8, "DUCK@\0"sv, "is a DuckDB database, not text; export the table as Parquet or CSV"},
    {0, kSketchMark, "is a sketch, which is for crop merge, crop query or --resume"},
    {0, "7z\xBC\xAF", kArchive, "7z x -so"},
    {0, "Rar!\x1A", kArchive, "unrar p -inul"},
    {0, "\x04\x22\x4D\x18", kArchive, "lz4 -dc"},
    {257, "ustar\0"sv, kArchive, "tar -xOf"},
    {257, "ustar  \0"sv, kArchive, "tar -xOf"},
});

void refuse_other_kinds(std::string_view head, const std::string& file, const Adviser& adviser) {
  for (const auto& [offset, bytes, cause, unpacker] : kSignatures) {
    if (head.size() <= offset || !head.substr(offset).starts_with(bytes)) continue;
    const std::string text = fmt::format("{}: {}", file, cause);
    if (!unpacker.empty())
      throw AdvisedError(text, {adviser.through("or pipe it in", unpacker, file)});
    if (bytes == kSketchMark && file != "standard input")
      throw AdvisedError(text, {{"for its report", "crop merge -- " + shell_word(file)}});
    throw Error(text);
  }
}

}  // namespace

bool Lookahead::gather(Wait wait) {
  std::array<char, kHeadBytes> buffer{};
  while (head_.size() < kHeadBytes) {
    const bool telling =
        head_.find_first_of("\n\r") != std::string::npos || !compression_of(head_).empty();
    std::optional<std::size_t> size;
    try {
      size = stream_.read({buffer.data(), kHeadBytes - head_.size()}, telling ? Wait::kNo : wait);
    } catch (const UndecodableText&) {
      break;  // it comes again after the head, when its line is known
    }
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
                       WindowRoom window_room, Unwrapper* unwrapper)
    : file_(file),
      given_encoding_(std::move(given_encoding)),
      window_room_(window_room),
      unwrapper_(unwrapper) {
  stack_on(file);
}

TextStream::~TextStream() {
  while (!stack_.empty()) stack_.pop_back();
}

void TextStream::stack_on(ByteStream& stream) {
  auto lookahead = std::make_unique<Lookahead>(stream);
  top_ = lookahead.get();
  stack_.push_back(std::move(lookahead));
}

std::optional<std::size_t> TextStream::read(std::span<char> buffer, Wait wait) {
  for (; stage_ != Stage::kReady; stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1)) {
    if (!top_->gather(wait)) return std::nullopt;
    if (auto decoder = decoder_for(*top_)) stack_on(*stack_.emplace_back(std::move(decoder)));
  }
  return top_->read(buffer, wait);
}

std::unique_ptr<ByteStream> TextStream::decoder_for(Lookahead& stream) {
  if (stage_ == Stage::kStored) {
    compression_ = compression_of(stream.head());
    return compression_.empty() ? nullptr
                                : decompress(compression_, stream, file_.name(), window_room_);
  }
  if (stage_ == Stage::kEncoded) {
    const Encoding encoding = encoding_of(stream.head(), given_encoding_);
    stream.drop(encoding.mark_size);
    refuse_other_kinds(stream.head(), file_.name(), window_room_.notes->adviser());
    encoding_ = encoding.name.empty() ? guess_encoding(stream.head()) : encoding.name;
    if (encoding_ != encoding.name && !window_room_.notes->has("guessed encoding")) {
      window_room_.notes->warn(
          "guessed encoding",
          fmt::format("{}: not UTF-8, so read as {}, which is a guess", file_.name(), encoding_),
          "to confirm it, or to put another in its place", {"--encoding", encoding_});
    }
    return encoding_.empty() || encoding_ == kUtf8Name ? nullptr
                                                       : convert_to_utf8(encoding_, stream);
  }
  if (unwrapper_ == nullptr) return nullptr;
  if (stage_ == Stage::kUnpacked) {
    return unwrapper_->for_bytes(stream, file_, file_.is_stored() && compression_.empty());
  }
  std::unique_ptr<ByteStream> records = unwrapper_->for_text(stream);
  has_locations_ = records != nullptr;
  return records;
}

}  // namespace crop::internal
