#include "input/rows/pieces.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>

#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

bool is_quote(char byte) { return byte == '\'' || byte == '"'; }

// Takes "xE9", "u00E9" or "U0001F375" off the text after a backslash.
std::optional<std::int32_t> take_code(std::string_view& text) {
  const std::size_t digits = text.starts_with('x')   ? 2
                             : text.starts_with('u') ? 4
                             : text.starts_with('U') ? 8
                                                     : 0;
  if (digits == 0 || text.size() <= digits) return std::nullopt;
  std::uint32_t code = 0;
  const char* const end = text.data() + 1 + digits;
  if (std::from_chars(text.data() + 1, end, code, 16).ptr != end) return std::nullopt;
  text.remove_prefix(1 + digits);
  return static_cast<std::int32_t>(code);
}

bool append_coded(std::string_view& text, std::string& out) {
  std::string_view rest = text;
  std::int32_t code = take_code(rest).value_or(0);
  if (code >= 0xD800 && code < 0xDC00 && rest.starts_with('\\')) {  // JSON's surrogate pairs
    rest.remove_prefix(1);
    const std::int32_t low = take_code(rest).value_or(0);
    code = low >= 0xDC00 && low < 0xE000 ? 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00) : 0;
  }
  if (code <= 0 || !utf8proc_codepoint_valid(code)) return false;
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size = utf8proc_encode_char(code == 0xA0 ? ' ' : code, bytes.data());
  out.append(bytes.begin(), bytes.begin() + size);
  text = rest;
  return true;
}

// The size of the separator at the start of `text`, or 0.
std::size_t separator_size(std::string_view text, std::string_view separator) {
  if (separator == " ") return !text.empty() && is_space(text.front()) ? 1 : 0;
  return text.starts_with(separator) ? separator.size() : 0;
}

void skip_padding(std::string_view& text, std::string_view separator) {
  while (!text.empty() && is_space(text.front()) &&
         (separator == " " || separator_size(text, separator) == 0)) {
    text.remove_prefix(1);
  }
}

// The quoted text at the start of `text`, if that is a whole piece.
std::string_view take_quoted(std::string_view& text, std::string_view separator) {
  std::string_view rest = text.substr(text.starts_with("u'") || text.starts_with("u\"") ? 1 : 0);
  const std::string_view quoted = rest.substr(0, quoted_size(rest));
  rest.remove_prefix(quoted.size());
  if (separator != " ") skip_padding(rest, separator);
  if (quoted.empty() || (!rest.empty() && separator_size(rest, separator) == 0)) return {};
  text = rest;
  return quoted;
}

}  // namespace

std::size_t quoted_size(std::string_view text) {
  if (text.empty() || !is_quote(text.front())) return 0;
  for (std::size_t at = 1; at < text.size(); ++at) {
    const bool is_closing = text[at] == text.front();
    if (is_closing && (at + 1 == text.size() || text[at + 1] != text.front())) return at + 1;
    if (is_closing || text[at] == '\\') ++at;
  }
  return 0;
}

std::size_t bracketed_size(std::string_view text) {
  const auto is_among = [](char byte, std::string_view bytes) {
    return bytes.find(byte) != std::string_view::npos;
  };
  if (text.empty() || !is_among(text.front(), "[{(")) return 0;
  std::size_t depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_quote(text[at]) && is_among(text[at - 1], "[{(,: u")) {
      at += std::max<std::size_t>(quoted_size(text.substr(at)), 1) - 1;
    } else if (is_among(text[at], "[{(")) {
      ++depth;
    } else if (is_among(text[at], "]})") && --depth == 0) {
      return at + 1;
    }
  }
  return 0;
}

void append_unquoted(std::string_view quoted, std::string& out) {
  constexpr std::string_view kEscapes = "ntr\\'\"/%";
  constexpr std::string_view kMeanings = "\n\t\r\\'\"/%";
  for (std::string_view rest = quoted.substr(1, quoted.size() - 2); !rest.empty();) {
    const char byte = rest.front();
    rest.remove_prefix(1);
    const std::size_t escape = rest.empty() ? std::string_view::npos : kEscapes.find(rest.front());
    if (byte == '\\' && escape != std::string_view::npos) {
      out += kMeanings[escape];
      rest.remove_prefix(1);
    } else if (byte != '\\' || !append_coded(rest, out)) {
      out += byte;
      if (byte == quoted.front() && rest.starts_with(byte)) rest.remove_prefix(1);
    }
  }
}

const std::vector<Piece>& PieceSplitter::split(std::string_view text, const Splitting& splitting) {
  const std::string_view separator = splitting.separator;
  pieces_.clear();
  unquoted_.clear();
  unquoted_.reserve(text.size());  // undoing escapes only shortens, so the pieces stay in place
  if (separator == " ") text = trim(text);
  for (bool nests = splitting.nests;;) {
    skip_padding(text, separator);
    if (const std::string_view quoted = take_quoted(text, separator); !quoted.empty()) {
      const std::size_t start = unquoted_.size();
      append_unquoted(quoted, unquoted_);
      pieces_.push_back({trim(std::string_view(unquoted_).substr(start)), true});
    } else {
      std::size_t size = nests ? bracketed_size(text) : 0;
      // A bracket that is never closed would be searched for again at each later one.
      if (size == 0 && !text.empty() && std::ranges::count(std::string_view("[{("), text[0]) > 0) {
        nests = false;
      }
      while (size < text.size() && separator_size(text.substr(size), separator) == 0) ++size;
      pieces_.push_back({trim(text.substr(0, size)), false});
      text.remove_prefix(size);
    }
    if (text.empty()) return pieces_;
    text.remove_prefix(separator.size());
  }
}

}  // namespace crop::internal
