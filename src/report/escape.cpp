#include "report/escape.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

namespace crop::internal {
namespace {

constexpr std::int32_t kNotUtf8 = -1;

struct Character {
  std::int32_t code;
  std::string_view bytes;
};

Character first_wide_character(std::string_view text) {
  std::int32_t code = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const std::uint8_t*>(text.data()),
                                     static_cast<utf8proc_ssize_t>(text.size()), &code);
  if (size < 0) return {kNotUtf8, text.substr(0, 1)};
  return {code, text.substr(0, static_cast<std::size_t>(size))};
}

inline Character first_character(std::string_view text) {
  const auto byte = static_cast<unsigned char>(text[0]);
  return byte < 0x80 ? Character{byte, {text.data(), 1}} : first_wide_character(text);
}

// C0, DEL, C1, and the two separators at which some programs end a line.
bool is_control(std::int32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029;
}

// Embeddings, overrides and isolates, which would reorder the rest of a line.
bool changes_direction(std::int32_t code) {
  return (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

void append_hex(std::string_view prefix, std::uint32_t value, int digits, std::string& out) {
  out += prefix;
  while (digits-- > 0) out += "0123456789abcdef"[value >> 4 * digits & 0xF];
}

// The escapes that C and JSON share.
bool append_short_escape(std::int32_t code, std::string& out) {
  constexpr std::string_view kCodes = "\t\n\r\\\"";
  constexpr std::string_view kLetters = "tnr\\\"";
  const auto* found = std::find(kCodes.begin(), kCodes.end(), code);
  if (found == kCodes.end()) return false;
  out += '\\';
  out += kLetters[static_cast<std::size_t>(found - kCodes.begin())];
  return true;
}

void spell_as_c(Character character, std::string& out) {
  if (append_short_escape(character.code, out)) return;
  if (character.bytes.size() == 1) {
    append_hex("\\x", static_cast<unsigned char>(character.bytes[0]), 2, out);
  } else {
    append_hex("\\u", character.code, 4, out);
  }
}

void spell_as_json(Character character, std::string& out) {
  if (append_short_escape(character.code, out)) return;
  append_hex("\\u", character.code == kNotUtf8 ? 0xFFFD : character.code, 4, out);
}

// Copies the text, but has `spell` write each character that `is_special` picks.
template <class IsSpecial, class Spell>
void append_escaped(std::string_view text, std::string& out, IsSpecial is_special, Spell spell) {
  std::size_t copied = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = first_character(text.substr(at));
    if (is_special(character.code)) {
      out += text.substr(copied, at - copied);
      spell(character, out);
      copied = at + character.bytes.size();
    }
    at += character.bytes.size();
  }
  out += text.substr(copied);
}

template <class IsSpecial>
void append_quoted_json(std::string_view text, std::string& out, IsSpecial is_also_special) {
  const auto is_special = [&](std::int32_t code) {
    return is_control(code) || code == '"' || code == '\\' || is_also_special(code);
  };
  out += '"';
  append_escaped(text, out, is_special, spell_as_json);
  out += '"';
}

bool is_plain_number(std::string_view text) {
  if (text.empty() || (text[0] != '.' && (text[0] < '0' || text[0] > '9'))) return false;
  double value = 0;
  return std::from_chars(text.data(), text.data() + text.size(), value).ptr == text.end();
}

bool may_be_formula(std::string_view text) {
  if (text.starts_with('\t')) return true;
  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start == std::string_view::npos) return false;
  const char first = text[start];
  return first == '=' || first == '@' ||
         ((first == '+' || first == '-') && !is_plain_number(text.substr(start + 1)));
}

}  // namespace

void append_tsv_cell(std::string_view text, std::string& out) {
  const auto is_special = [](std::int32_t code) { return is_control(code) || code == '\\'; };
  append_escaped(text, out, is_special, spell_as_c);
}

std::string unescaped(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::size_t size = text.starts_with("\\x") ? 4 : text.starts_with("\\u") ? 6 : 2;
    const std::string_view escape = text.substr(0, size);
    std::int32_t code = '\\';
    if (escape == "\\t") code = '\t';
    if (escape == "\\n") code = '\n';
    if (escape == "\\r") code = '\r';
    if (escape.size() > 2)
      std::from_chars(escape.data() + 2, escape.data() + escape.size(), code, 16);
    std::array<char, 4> bytes{};
    const std::string_view character(
        bytes.data(), utf8proc_encode_char(code, reinterpret_cast<std::uint8_t*>(bytes.data())));
    std::string again;
    if (text.front() == '\\' && code > 0) append_tsv_cell(character, again);
    plain += again == escape ? character : text.substr(0, 1);
    text.remove_prefix(again == escape ? escape.size() : 1);
  }
  return plain;
}

void append_csv_cell(std::string_view text, std::string& out) {
  const bool guarded = may_be_formula(text);
  // Spreadsheets may split at a semicolon or a tab too.
  const bool quoted =
      guarded || text.starts_with(' ') || text.ends_with(' ') ||
      std::any_of(text.begin(), text.end(), [](char byte) {
        return byte == ',' || byte == '"' || byte == ';' || byte == '\t' || byte == '\n';
      });
  const auto is_special = [](std::int32_t code) {
    return code == '"' || (is_control(code) && code != '\t' && code != '\n');
  };
  const auto spell = [](Character character, std::string& cell) {
    if (character.code == '"') {
      cell += "\"\"";
    } else {
      spell_as_c(character, cell);
    }
  };
  if (quoted) out += '"';
  if (guarded) out += '\'';
  append_escaped(text, out, is_special, spell);
  if (quoted) out += '"';
}

void append_sheet_text(std::string_view text, std::string& out) {
  const auto is_special = [](std::int32_t code) {
    const bool is_no_xml = code == 0xFFFE || code == 0xFFFF;
    return code == '_' || is_no_xml || (is_control(code) && code != '\t' && code != '\n');
  };
  const auto spell = [text](Character character, std::string& cell) {
    if (character.code != '_') return spell_as_c(character, cell);
    // A spreadsheet reads _x0041_ as A, unless the first _ is itself written that way.
    constexpr std::string_view kHexDigits = "0123456789abcdefABCDEF";
    const std::string_view rest(character.bytes.begin(), text.end());
    const std::size_t end = rest.find_first_not_of(kHexDigits, 2);
    const bool is_escape = rest.starts_with("_x") && end > 2 && end <= 6 && rest[end] == '_';
    cell += is_escape ? "_x005F_" : "_";
  };
  append_escaped(text, out, is_special, spell);
}

void append_json_string(std::string_view text, std::string& out) {
  append_quoted_json(text, out, [](std::int32_t) { return false; });
}

void append_script_string(std::string_view text, std::string& out) {
  append_quoted_json(text, out, [](std::int32_t code) { return code == '<' || code == '>'; });
}

std::string terminal_text(std::string_view text) {
  const auto is_special = [](std::int32_t code) {
    return is_control(code) || changes_direction(code);
  };
  std::string out;
  append_escaped(text, out, is_special, spell_as_c);
  return out;
}

std::size_t terminal_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character character = first_character(text);
    width += character.code < 0x80 ? 1 : utf8proc_charwidth(character.code);
    text.remove_prefix(character.bytes.size());
  }
  return width;
}

}  // namespace crop::internal
