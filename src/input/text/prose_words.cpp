#include "input/text/prose_words.hpp"

#include <utf8proc.h>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "base/ascii.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

// The annex's classes, told from general categories and a few ranges.
enum class WordClass : std::uint8_t {
  kBreak,
  kLetter,
  kDigit,
  kKatakana,
  kAlone,
  kConnector,
  kExtend,          // accents and invisible controls, which go with what is before them
  kBetweenLetters,  // these three join only what stands on both sides
  kBetweenDigits,
  kBetweenEither,
};

struct Character {
  WordClass word_class;
  std::size_t size;
};

WordClass class_of_ascii(char byte) {
  if (is_letter(byte)) return WordClass::kLetter;
  if (is_digit(byte)) return WordClass::kDigit;
  if (byte == '_') return WordClass::kConnector;
  if (byte == '.' || byte == '\'') return WordClass::kBetweenEither;
  return byte == ',' || byte == ';' ? WordClass::kBetweenDigits : WordClass::kBreak;
}

WordClass class_of_letter(std::int32_t code) {
  const auto in = [&](std::int32_t first, std::int32_t last) {
    return code >= first && code <= last;
  };
  if (in(0x30A0, 0x30FF) || in(0x31F0, 0x31FF) || in(0xFF66, 0xFF9F)) return WordClass::kKatakana;
  const bool is_alone = in(0x3005, 0x3007) || in(0x3040, 0x309F) || in(0x3400, 0x9FFF) ||
                        in(0xF900, 0xFAFF) || in(0x20000, 0x3FFFF);
  return is_alone ? WordClass::kAlone : WordClass::kLetter;
}

WordClass class_of_code(std::int32_t code) {
  constexpr std::u32string_view kAmongEither = U"\u2018\u2019\u2024\uFE52\uFF07\uFF0E";
  constexpr std::u32string_view kAmongLetters = U"\u00B7\u0387\u055F\u05F4\u2027";
  constexpr std::u32string_view kAmongDigits =
      U"\u037E\u0589\u060C\u060D\u066B\u066C\u2044\uFF0C\uFF1B";
  constexpr std::int32_t kZeroWidthSpace = 0x200B;
  switch (utf8proc_category(code)) {
    case UTF8PROC_CATEGORY_LU:
    case UTF8PROC_CATEGORY_LL:
    case UTF8PROC_CATEGORY_LT:
    case UTF8PROC_CATEGORY_LM:
    case UTF8PROC_CATEGORY_LO:
    case UTF8PROC_CATEGORY_NL:
      return class_of_letter(code);
    case UTF8PROC_CATEGORY_ND:
      return WordClass::kDigit;
    case UTF8PROC_CATEGORY_PC:
      return WordClass::kConnector;
    case UTF8PROC_CATEGORY_MN:
    case UTF8PROC_CATEGORY_MC:
    case UTF8PROC_CATEGORY_ME:
    case UTF8PROC_CATEGORY_CF:
      return code == kZeroWidthSpace ? WordClass::kBreak : WordClass::kExtend;
    default:
      break;
  }
  const auto is_among = [&](std::u32string_view codes) {
    return codes.find(static_cast<char32_t>(code)) != std::u32string_view::npos;
  };
  if (is_among(kAmongEither)) return WordClass::kBetweenEither;
  if (is_among(kAmongLetters)) return WordClass::kBetweenLetters;
  return is_among(kAmongDigits) ? WordClass::kBetweenDigits : WordClass::kBreak;
}

Character first_character(std::string_view text) {
  if (text.empty()) return {WordClass::kBreak, 0};
  if ((text.front() & 0x80) == 0) return {class_of_ascii(text.front()), 1};
  std::int32_t code = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                     static_cast<utf8proc_ssize_t>(text.size()), &code);
  return size > 0 ? Character{class_of_code(code), static_cast<std::size_t>(size)}
                  : Character{WordClass::kBreak, 1};
}

bool are_joined(WordClass before, WordClass next) {
  const auto is_alphanumeric = [](WordClass one) {
    return one == WordClass::kLetter || one == WordClass::kDigit;
  };
  if (before == WordClass::kAlone || next == WordClass::kAlone || next == WordClass::kBreak ||
      next > WordClass::kConnector) {
    return false;
  }
  return before == next || before == WordClass::kConnector || next == WordClass::kConnector ||
         (is_alphanumeric(before) && is_alphanumeric(next));
}

bool joins(WordClass middle, WordClass before, WordClass after) {
  const bool either = middle == WordClass::kBetweenEither;
  return before == after &&
         ((before == WordClass::kLetter && (either || middle == WordClass::kBetweenLetters)) ||
          (before == WordClass::kDigit && (either || middle == WordClass::kBetweenDigits)));
}

// The size of the word that starts `text` with `first`.
std::size_t word_size(std::string_view text, Character first) {
  WordClass before = first.word_class;
  for (std::size_t size = first.size;;) {
    const Character next = first_character(text.substr(size));
    if (are_joined(before, next.word_class)) {
      before = next.word_class;
    } else if (next.word_class != WordClass::kExtend &&
               (next.word_class == WordClass::kBreak ||
                !joins(next.word_class, before,
                       first_character(text.substr(size + next.size)).word_class))) {
      return size;
    }
    size += next.size;
  }
}

}  // namespace

void fold_case(std::string_view text, std::string& word) {
  // Putting accents in order takes quadratic time, and no language has a word so long.
  constexpr std::size_t kLongestFolded = 1024;
  word.assign(text);
  char all_bits = 0;
  for (char& byte : word) {
    all_bits = static_cast<char>(all_bits | byte);
    byte = to_lower(byte);
  }
  if ((all_bits & 0x80) == 0 || word.size() > kLongestFolded) return;
  constexpr std::string_view kCurlyApostrophe = "\u2019";
  for (std::size_t at = 0; (at = word.find(kCurlyApostrophe, at)) != std::string::npos;) {
    word.erase(at + 1, kCurlyApostrophe.size() - 1)[at] = '\'';
  }
  utf8proc_uint8_t* folded = nullptr;
  const auto size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(word.data()),
                   static_cast<utf8proc_ssize_t>(word.size()), &folded,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE |
                                                  UTF8PROC_CASEFOLD | UTF8PROC_IGNORE));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(folded, std::free);
  if (size < 0) throw std::bad_alloc();
  word.assign(folded, folded + size);
}

bool take_prose_word(std::string_view& text, std::string& word) {
  while (!text.empty()) {
    const Character first = first_character(text);
    // An underscore at either end of a word is punctuation, as in _emphasis_.
    if (first.word_class == WordClass::kBreak || first.word_class >= WordClass::kConnector) {
      text.remove_prefix(first.size);
      continue;
    }
    std::string_view found = text.substr(0, word_size(text, first));
    text.remove_prefix(found.size());
    while (found.ends_with('_')) found.remove_suffix(1);
    fold_case(found, word);
    if (!word.empty()) return true;
  }
  return false;
}

}  // namespace crop::internal
