#include "input/text/utf8.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace crop::internal {
namespace {

bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

// The size of the character of several bytes at the start of `text`, or 0 if it is ill-formed.
std::size_t sequence_size(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text[0]);
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return 0;
  for (std::size_t i = 1; i < size; ++i) {
    if (!is_continuation(text[i])) return 0;
  }
  const auto second = static_cast<std::uint8_t>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second >= 0xA0) || (lead == 0xF4 && second >= 0x90);
  return overlong || no_character ? 0 : size;
}

bool is_mostly_utf8(std::string_view text) {
  std::ptrdiff_t lead = 0;
  while (!(text = text.substr(ascii_prefix(text))).empty()) {
    const std::size_t size = sequence_size(text);
    // In Windows-1252, a word that ends in sharp s or E acute and is quoted is well-formed by
    // chance.
    lead += size == 0 || text[0] == '\xDF' || text[0] == '\xC9' ? -1 : 1;
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return lead >= 0;
}

// Bytes 0x80 to 0x9F; all others are their own code points.
constexpr std::array<char16_t, 32> kWindows1252{
    0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};

// Returns false, having appended a part, if `text` has a byte that Windows-1252 leaves undefined.
// Of text that is UTF-8 but for stray bytes, only those are converted.
bool append_windows_1252(std::string_view text, std::string& utf8) {
  const auto kept_prefix = is_mostly_utf8(text) ? utf8_prefix : ascii_prefix;
  for (;;) {
    const std::size_t plain = kept_prefix(text);
    utf8.append(text.substr(0, plain));
    if (plain == text.size()) return true;
    const auto byte = static_cast<std::uint8_t>(text[plain]);
    const unsigned point = byte < 0xA0 ? kWindows1252[byte - 0x80] : byte;
    if (point == 0) return false;
    if (point < 0x800) {
      utf8.push_back(static_cast<char>(0xC0 | point >> 6));
    } else {
      utf8.push_back(static_cast<char>(0xE0 | point >> 12));
      utf8.push_back(static_cast<char>(0x80 | (point >> 6 & 0x3F)));
    }
    utf8.push_back(static_cast<char>(0x80 | (point & 0x3F)));
    text.remove_prefix(plain + 1);
  }
}

// Text that was pasted from a page has no-break spaces where its author typed plain ones.
void make_spaces_plain(std::string& utf8, std::size_t from) {
  std::size_t out = utf8.find(kNoBreakSpace, from);
  if (out == std::string::npos) return;
  for (std::string_view rest = std::string_view(utf8).substr(out); !rest.empty();) {
    const bool is_no_break = rest.starts_with(kNoBreakSpace);
    utf8[out++] = is_no_break ? ' ' : rest.front();
    rest.remove_prefix(is_no_break ? kNoBreakSpace.size() : 1);
  }
  utf8.resize(out);
}

}  // namespace

std::size_t ascii_prefix(std::string_view text) {
  constexpr std::uint64_t kHighBits = 0x8080808080808080;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    if ((word & kHighBits) != 0) break;
  }
  while (at < text.size() && (text[at] & 0x80) == 0) ++at;
  return at;
}

std::size_t utf8_prefix(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    const std::string_view rest = text.substr(at);
    const std::size_t size = (rest[0] & 0x80) == 0 ? ascii_prefix(rest) : sequence_size(rest);
    if (size == 0) break;
    at += size;
  }
  return at;
}

LineEncoding append_as_utf8(std::string_view line, std::string& utf8) {
  // Files that were joined leave their marks in the middle.
  while (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
  const std::size_t start = utf8.size();
  LineEncoding found = LineEncoding::kWindows1252;
  if (utf8_prefix(line) == line.size()) {
    found = ascii_prefix(line) == line.size() ? LineEncoding::kAscii : LineEncoding::kUtf8;
    utf8.append(line);
  } else if (!append_windows_1252(line, utf8)) {
    found = LineEncoding::kNeither;
  }
  make_spaces_plain(utf8, start);
  return found;
}

bool looks_western(std::string_view text) {
  const auto is_high = [](char byte, char /*value*/) { return (byte & 0x80) != 0; };
  return std::search_n(text.begin(), text.end(), 3, '\0', is_high) == text.end();
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  const std::string_view start = text.substr(0, utf8_prefix(text.substr(0, kLongest)));
  std::string shown = "'";
  for (const char byte : start) {
    const auto value = static_cast<std::uint8_t>(byte);
    const bool wide_control = shown.back() == '\xC2' && value < 0xA0;
    if (wide_control) shown.pop_back();
    shown.push_back(value < ' ' || value == 0x7F || wide_control ? ' ' : byte);
  }
  return shown + (start.size() < text.size() ? "...'" : "'");
}

}  // namespace crop::internal
