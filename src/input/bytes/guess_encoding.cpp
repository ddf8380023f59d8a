#include "input/bytes/guess_encoding.hpp"

#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <set>

#include "input/bytes/encoding.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

struct CodePage {
  std::string_view guess;
  std::string_view name;  // to read it by: a superset, as Windows writes it
  bool is_wide = false;
};

// Lower-case Russian is nearly the same on the Mac.
constexpr auto kCodePages = std::to_array<CodePage>({{"GB18030", "GB18030", true},
                                                     {"BIG5", "BIG5", true},
                                                     {"SHIFT_JIS", "CP932", true},
                                                     {"EUC-JP", "EUC-JP", true},
                                                     {"UHC", "CP949", true},
                                                     {"EUC-KR", "CP949", true},
                                                     {"WINDOWS-1251", "WINDOWS-1251"},
                                                     {"MAC-CYRILLIC", "WINDOWS-1251"},
                                                     {"KOI8-R", "KOI8-R"},
                                                     {"IBM866", "IBM866"},
                                                     {"ISO-8859-5", "ISO-8859-5"},
                                                     {"WINDOWS-1253", "WINDOWS-1253"},
                                                     {"ISO-8859-7", "WINDOWS-1253"},
                                                     {"WINDOWS-1255", "WINDOWS-1255"},
                                                     {"ISO-8859-8", "WINDOWS-1255"},
                                                     {"WINDOWS-1256", "WINDOWS-1256"},
                                                     {"ISO-8859-6", "ISO-8859-6"},
                                                     {"TIS-620", "CP874"},
                                                     {"ISO-8859-11", "CP874"}});

// The different runs of bytes that are not ASCII, but for one that the text may end in.
std::set<std::string_view> words_in(std::string_view text) {
  std::set<std::string_view> words;
  for (std::size_t at = 0, start = 0; at < text.size(); ++at) {
    if ((text[at] & 0x80) != 0) continue;
    if (at > start) words.insert(text.substr(start, at - start));
    start = at + 1;
  }
  return words;
}

}  // namespace

std::string guess_encoding(std::string_view text) {
  if (utf8_prefix(text) == text.size() || text.find('\0') < text.size()) return {};
  std::size_t foreign = 0;
  std::size_t others = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (ascii_prefix(line) == line.size()) continue;
    const std::size_t valid = utf8_prefix(line);
    const bool is_cut_utf8 = rest.empty() && !is_line_end(text.back()) && valid + 3 >= line.size();
    ++(valid == line.size() || is_cut_utf8 || looks_western(line) ? others : foreign);
  }
  // One or two words may be Western ones that have only accents.
  constexpr std::size_t kFewestWords = 3;
  const std::set<std::string_view> words = words_in(text);
  if (foreign <= others || words.size() < kFewestWords) return {};
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  if (uchardet_handle_data(detector.get(), text.data(), text.size()) != 0) throw std::bad_alloc();
  uchardet_data_end(detector.get());
  const auto* page = std::ranges::find(
      kCodePages, std::string_view(uchardet_get_charset(detector.get())), &CodePage::guess);
  // In a short text uchardet often misses Chinese, whose words have no odd number of bytes.
  const bool are_even = std::ranges::all_of(words, [](auto word) { return word.size() % 2 == 0; });
  if ((page == kCodePages.end() || !page->is_wide) && are_even &&
      (page == kCodePages.end() || words.size() >= 2 * kFewestWords))
    page = kCodePages.begin();
  const bool fits = page != kCodePages.end() && is_valid_in(std::string(page->name), text);
  return std::string(fits ? page->name : "");
}

}  // namespace crop::internal
