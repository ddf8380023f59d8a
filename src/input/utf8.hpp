// Checks UTF-8, and makes it from Windows-1252.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace crop::internal {

// The size of the longest start of `text` that is ASCII, or that is well-formed UTF-8.
std::size_t ascii_prefix(std::string_view text);
std::size_t utf8_prefix(std::string_view text);

// Returns false, having appended a part, if `text` has a byte that Windows-1252 leaves undefined.
// Of text that is UTF-8 but for stray bytes, only those are converted.
bool append_windows_1252(std::string_view text, std::string& utf8);
// Western words seldom have three accents in a row, while other scripts have nothing else.
bool looks_western(std::string_view text);

inline constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
// Text that was pasted from a page has no-break spaces where its author typed plain ones.
void make_spaces_plain(std::string& utf8, std::size_t from);

// The start of `text` in quotes, fit for a message.
std::string excerpt(std::string_view text);

}  // namespace crop::internal
