#include "input/bytes/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "base/ascii.hpp"
#include "base/region.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

using namespace std::string_view_literals;

// Strict, since text with a stray NUL byte would otherwise pass as a row of Chinese characters.
bool looks_like_utf16(std::string_view head, bool little_endian) {
  const std::size_t units = head.size() / 2;
  std::size_t narrow = 0;
  bool has_line_end = false;
  for (std::size_t unit = 0; unit < units; ++unit) {
    const char low = head[2 * unit + (little_endian ? 0 : 1)];
    const char high = head[2 * unit + (little_endian ? 1 : 0)];
    if (high == '\n' || high == '\r') return false;
    if (high != 0) continue;
    if (static_cast<unsigned char>(low) < '\t') return false;
    ++narrow;
    has_line_end |= low == '\n' || low == '\r';
  }
  return units > 1 && (narrow == units || (has_line_end && narrow > 2 && 8 * narrow > units));
}

bool is_named(std::string_view name, std::string_view spelling, std::string_view other_spelling) {
  return equal_in_any_case(name, spelling) || equal_in_any_case(name, other_spelling);
}

using Converter = std::unique_ptr<void, int (*)(iconv_t)>;

Converter open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (encoding.empty() || reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw UsageError(
        fmt::format("--encoding: '{}' is not a known encoding (iconv -l lists them)", encoding));
  }
  return {converter, iconv_close};
}

class Transcoder final : public ByteStream {
 public:
  Transcoder(const std::string& encoding, ByteStream& encoded)
      : encoding_(encoding), encoded_(encoded), converter_(open_converter(encoding)) {}

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override {
    while (ready_.empty()) {
      if (convert()) break;
      std::memmove(input_.data(), unread_, unread_size_);
      unread_ = input_.data();
      const auto size = encoded_.read(input_.first(input_.size()).subspan(unread_size_), wait);
      if (!size) return size;
      if (*size == 0 && !flush()) return 0;
      unread_size_ += *size;
    }
    const std::size_t size = ready_.copy(buffer.data(), buffer.size());
    ready_.remove_prefix(size);
    return size;
  }

 private:
  // These return whether they made any text.
  bool convert() {
    if (!met_bad_bytes_ && unread_size_ > 0 && run_iconv(&unread_)) return true;
    if (met_bad_bytes_) {
      throw UndecodableText(
          fmt::format("the text is not valid {}; name its encoding with --encoding", encoding_));
    }
    return false;
  }
  // Some encodings hold a letter back, in case an accent follows.
  bool flush() {
    if (unread_size_ > 0) {
      throw UndecodableText(
          fmt::format("the {} text ends inside a character; the file is cut off", encoding_));
    }
    return run_iconv(nullptr) || convert();
  }
  bool run_iconv(char** from) {
    char* next = output_.data();
    std::size_t room = output_.size();
    const bool stopped = iconv(converter_.get(), from, &unread_size_, &next, &room) == SIZE_MAX;
    met_bad_bytes_ = stopped && errno == EILSEQ;
    ready_ = {output_.data(), next};
    return !ready_.empty();
  }

  std::string encoding_;
  ByteStream& encoded_;
  Converter converter_;
  LazyArray<char> input_{32 * kKiB};
  LazyArray<char> output_{64 * kKiB};
  char* unread_ = input_.data();
  std::size_t unread_size_ = 0;
  std::string_view ready_;
  // Some converters step over the bytes that they refuse, so asking again would not find them.
  bool met_bad_bytes_ = false;
};

}  // namespace

Encoding encoding_of(std::string_view head, const std::optional<std::string>& given) {
  static constexpr std::array<std::array<std::string_view, 2>, 5> kMarks{{
      {kUtf8Mark, kUtf8Name},
      {"\xFF\xFE\0\0"sv, "UTF-32LE"},
      {"\0\0\xFE\xFF"sv, "UTF-32BE"},
      {"\xFF\xFE", "UTF-16LE"},
      {"\xFE\xFF", "UTF-16BE"},
  }};
  for (const auto& [mark, name] : kMarks) {
    if (head.starts_with(mark)) return {std::string(name), mark.size()};
  }
  if (given && is_named(*given, "utf-8", "utf8")) return {std::string(kUtf8Name)};
  if (!given || is_named(*given, "utf-16", "utf16")) {
    if (head.find('\0') != std::string_view::npos) {
      if (looks_like_utf16(head, true)) return {"UTF-16LE"};
      if (looks_like_utf16(head, false)) return {"UTF-16BE"};
    }
  }
  return {given.value_or("")};
}

void check_encoding_name(const std::string& name) { open_converter(name); }

bool is_valid_in(const std::string& encoding, std::string_view text) try {
  std::string input(text);
  std::string output(4 * text.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  const Converter converter = open_converter(encoding);
  return iconv(converter.get(), &from, &unread, &to, &room) != SIZE_MAX || errno == EINVAL;
} catch (const UsageError&) {
  return false;
}

std::unique_ptr<ByteStream> convert_to_utf8(const std::string& encoding, ByteStream& encoded) {
  return std::make_unique<Transcoder>(encoding, encoded);
}

}  // namespace crop::internal
