#include "input/detection/column_names.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "base/ascii.hpp"
#include "input/layouts/bind_columns.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

using Words = std::span<const std::string_view>;

constexpr auto kBasketWords = std::to_array<std::string_view>(
    {"basket", "bill",        "cart",     "customer", "doc",  "document", "invoice",
     "member", "order",       "purchase", "receipt",  "sale", "session",  "ticket",
     "trans",  "transaction", "tx",       "txn",      "user", "visit"});
constexpr auto kIdEndings =
    std::to_array<std::string_view>({"code", "id", "key", "no", "nr", "num", "number", "ref"});
constexpr auto kItemWords =
    std::to_array<std::string_view>({"article", "description", "item", "movie", "page", "product",
                                     "sku", "stock", "tag", "term", "word"});
constexpr auto kItemEndings =
    std::to_array<std::string_view>({"", "description", "name", "s", "title"});

// In lower case, without spaces and punctuation.
bool is_among(std::string_view name, Words words) {
  return std::find(words.begin(), words.end(), name) != words.end();
}

bool is_compound(std::string_view name, Words stems, Words endings) {
  return std::any_of(stems.begin(), stems.end(), [&](std::string_view stem) {
    return name.starts_with(stem) && is_among(name.substr(stem.size()), endings);
  });
}

// Each between spaces, in the singular.
constexpr std::array<std::pair<NameHint, std::string_view>, 6> kHintWords{{
    {NameHint::kOrder,
     " basket bill cart doc document invoice order purchase receipt session ticket tid trans "
     "transaction tx txn trx visit playlist recipe bestellung bon commande compra factura "
     "faktur nota pedido transaksi "},
    {NameHint::kPerson,
     " buyer client cliente cust customer kunde member patient reviewer shopper uid user visitor "},
    {NameHint::kItem,
     " aid article artikel artist asin barang book course description film game ingredient isbn "
     "item keyword movie page product producto produit produk produkt produto sku song stock "
     "tag term track url word "},
    {NameHint::kAmount,
     " age amount cost count discount freq frequency harga jumlah latitude longitude menge "
     "percent play preis price profit qty quantity rate rating revenue sale score star sum "
     "total value weight "},
    {NameHint::kTime,
     " created date datetime datum day fecha hour month tanggal time timestamp ts week weekday "
     "year "},
    {NameHint::kAttribute,
     " address brand category city class color colour comment country email event gender genre "
     "group label location method mode note region segment sex shop size state status store "
     "title type "},
}};

// In lower case. "InvoiceNo" and "invoice_no" are both two.
std::vector<std::string> words_of_name(std::string_view name) {
  std::vector<std::string> words(1);
  for (std::size_t at = 0; at < std::min<std::size_t>(name.size(), 100); ++at) {
    const bool starts_word = at > 0 && name[at] != to_lower(name[at]) && name[at - 1] >= 'a';
    if ((starts_word || !is_letter(name[at])) && !words.back().empty()) words.emplace_back();
    if (is_letter(name[at])) words.back() += to_lower(name[at]);
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

NameHint hint_of_word(std::string_view word) {
  for (const std::string_view ending : {"", "s", "id", "no", "number", "code", "name"}) {
    if (!word.ends_with(ending)) continue;
    for (const auto& [hint, words] : kHintWords) {
      if (is_listed(word.substr(0, word.size() - ending.size()), words)) return hint;
    }
  }
  return NameHint::kNone;
}

}  // namespace

bool names_basket(std::string_view cell) {
  return names_id(cell) || is_among(bare_name(cell), kBasketWords);
}

bool names_id(std::string_view cell) {
  const std::string name = bare_name(cell);
  return name == "id" || name == "tid" || is_compound(name, kBasketWords, kIdEndings);
}

bool names_item(std::string_view cell) {
  const std::string name = bare_name(cell);
  return is_compound(name, kItemWords, kItemEndings) || is_compound(name, kItemWords, kIdEndings);
}

bool names_list(std::string_view cell) {
  const std::vector<std::string> words = words_of_name(cell);
  if (words.empty() || has_digit(cell)) return false;
  const std::string& last = words.back();
  return is_listed(
             last,
             " basket baskets cart genres categories labels list set itemset itemsets itemlist "
             "transaction transactions ") ||
         (last.ends_with('s') &&
          (hint_of_word(last) == NameHint::kItem || (last == "ids" && words.size() > 1)));
}

bool names_amount(std::string_view cell, bool of_item) {
  const std::vector<std::string> words = words_of_name(cell);
  if (words.empty()) return false;
  return is_listed(words.back(), " weight w count counts n freq frequency times occurrences ") ||
         (of_item &&
          is_listed(words.back(), " rating stars score quantity qty plays playcount value menge "));
}

bool ends_as_id(std::string_view cell) {
  const std::vector<std::string> words = words_of_name(cell);
  return names_id(cell) || (!words.empty() && is_among(words.back(), kIdEndings) &&
                            (words.size() > 1 || words.back() != "no"));
}

bool name_ends_of_edge(std::string_view first, std::string_view second) {
  constexpr std::array<std::array<std::string_view, 2>, 12> kEnds{{{"source", "target"},
                                                                   {"source", "destination"},
                                                                   {"src", "dst"},
                                                                   {"from", "to"},
                                                                   {"head", "tail"},
                                                                   {"left", "right"},
                                                                   {"first", "second"},
                                                                   {"a", "b"},
                                                                   {"u", "v"},
                                                                   {"x", "y"},
                                                                   {"i", "j"},
                                                                   {"1", "2"}}};
  const std::string a = bare_name(first);
  const std::string b = bare_name(second);
  return std::ranges::any_of(kEnds, [&](const auto& ends) {
    const std::string_view x = a;
    const std::string_view y = b;
    const bool as_start = x.starts_with(ends[0]) && y.starts_with(ends[1]) &&
                          x.substr(ends[0].size()) == y.substr(ends[1].size());
    const bool as_end =
        x.ends_with(ends[0]) && y.ends_with(ends[1]) &&
        x.substr(0, x.size() - ends[0].size()) == y.substr(0, y.size() - ends[1].size());
    // "ua" and "ub" may be anything.
    const bool is_telling = ends[0].size() > 1 || x.size() == 1 ||
                            hint_of_word(x.substr(0, x.size() - 1)) != NameHint::kNone ||
                            is_listed(x.substr(0, x.size() - 1), " node id vertex name ");
    return (as_end || (as_start && ends[0].size() > 1)) && is_telling;
  });
}

NameHint hint_of(std::string_view cell) {
  const std::vector<std::string> words = words_of_name(cell);
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    const NameHint hint = hint_of_word(*word);
    // A "product title" is an item, and a "sale id" is no amount.
    if (*word == "title" && word + 1 != words.rend() && hint_of_word(word[1]) == NameHint::kItem)
      continue;
    if (hint != NameHint::kNone)
      return word->starts_with("sale") && ends_as_id(cell) ? NameHint::kOrder : hint;
  }
  return NameHint::kNone;
}

std::optional<std::size_t> first_numbered_name(const SampleRow& row) {
  constexpr std::size_t kMostOtherColumns = 3;
  const auto split = [&](std::size_t column) {
    const std::string_view cell = row.cells[column];
    const std::size_t digits = cell.find_last_not_of("0123456789") + 1;
    return std::pair(cell.substr(0, digits), canonical_number(cell.substr(digits)));
  };
  if (row.reach < 2) return std::nullopt;
  std::size_t first = row.reach - 1;
  for (; first > 0; --first) {
    const auto [stem, number] = split(first);
    const auto [stem_before, number_before] = split(first - 1);
    if (!number || !number_before || stem != stem_before || *number != *number_before + 1) break;
  }
  const bool are_numbered =
      first + 1 < row.reach && first <= kMostOtherColumns && split(first).second <= 1;
  return are_numbered ? std::optional(first) : std::nullopt;
}

}  // namespace crop::internal
