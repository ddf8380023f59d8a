// Checks UTF-8, and makes it from Windows-1252.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace crop::internal {

// The size of the longest start of `text` that is ASCII, or that is well-formed UTF-8.
std::size_t ascii_prefix(std::string_view text);
std::size_t utf8_prefix(std::string_view text);

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
inline constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

enum class LineEncoding { kAscii, kUtf8, kWindows1252, kNeither };

// Appends a line, or a part of one, as UTF-8 with no byte order mark in front and plain spaces for
// no-break ones. Of a line that is kNeither, only a start is appended.
LineEncoding append_as_utf8(std::string_view line, std::string& utf8);
// Western words seldom have three accents in a row, while other scripts have nothing else.
bool looks_western(std::string_view text);

// The start of `text` in quotes, fit for a message.
std::string excerpt(std::string_view text);

}  // namespace crop::internal
