#include "input/detection/column_names.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "base/ascii.hpp"
#include "input/detection/thresholds.hpp"
#include "input/text/lines.hpp"
#include "items/item.hpp"

namespace crop::internal::detection {
namespace {

// In the singular.
constexpr std::array<std::pair<Topic, std::string_view>, 7> kTopicWords{{
    {Topic::kBasket,
     " basket bill cart case doc document encounter invoice order playlist purchase receipt recipe "
     "sample session ticket tid trace trans transaction trx tx txn visit bestellung bon commande "
     "compra factura faktur nota pedido transaksi "},
    {Topic::kPerson,
     " buyer client cliente cust customer kunde member participant patient respondent reviewer "
     "shopper uid user visitor "},
    {Topic::kItem,
     " activity aid article artikel artist asin barang book course description diagnosis drug film "
     "game gene good ingredient isbn item keyword lineitem movie otu page product producto produit "
     "produk produkt produto sku skill song species stock symbol symptom tag taxon term track url "
     "word "},
    {Topic::kAmount,
     " age amount cost count discount freq frequency harga jumlah latitude longitude menge percent "
     "play preis price profit qty quantity rate rating revenue sale score star sum total value "
     "weight "},
    {Topic::kMeasure,
     " altitude area depth distance duration elevation height humidity lat length lon ph salinity "
     "subtotal temp temperature width "},
    {Topic::kTime,
     " created date datetime datum day fecha hour month tanggal time timestamp ts week weekday "
     "year "},
    {Topic::kAttribute,
     " address brand category city class color colour comment country email event gender genre "
     "group label location method mode note region segment sex shop size state status store title "
     "type "},
}};
constexpr std::string_view kIdWords = " code id key no nr num number ref ";

// In lower case. "InvoiceNo" and "invoice_no" are both two.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words(1);
  for (std::size_t at = 0; at < std::min(name.size(), kBytesReadClosely); ++at) {
    const bool starts_word = at > 0 && name[at] != to_lower(name[at]) && name[at - 1] >= 'a';
    if ((starts_word || !is_letter(name[at])) && !words.back().empty()) words.emplace_back();
    if (is_letter(name[at])) words.back() += to_lower(name[at]);
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

// With what is left of the word: "orderid" is a basket and "id".
std::pair<Topic, std::string_view> topic_of(std::string_view word) {
  for (const std::string_view ending : {"", "s", "id", "no", "nr", "number", "code", "name"}) {
    if (!word.ends_with(ending)) continue;
    for (const auto& [topic, words] : kTopicWords) {
      if (is_listed(word.substr(0, word.size() - ending.size()), words)) return {topic, ending};
    }
  }
  return {Topic::kNone, word};
}

}  // namespace

NameMeaning meaning_of(std::string_view name) {
  std::vector<std::string> words = words_of(name);
  if (words.empty()) return {};
  const std::string last = words.back();
  const auto [last_topic, ending] = topic_of(last);
  const bool is_numbered = std::ranges::any_of(name, is_digit);
  NameMeaning meaning;
  meaning.is_id =
      last == "tid" || (is_listed(ending, kIdWords) && (words.size() > 1 || last != "no"));
  meaning.is_weight = is_listed(last, " weight w count counts n freq frequency times occurrences ");
  meaning.is_value =
      meaning.is_weight ||
      is_listed(last, " rating stars score quantity qty plays playcount value menge ");
  meaning.is_list =
      !is_numbered &&
      (is_listed(last,
                 " basket baskets cart genres categories labels list set itemset itemsets "
                 "itemlist transaction transactions ") ||
       (ending == "s" && last_topic == Topic::kItem) || (last == "ids" && words.size() > 1));
  // A "product title" is an item, and a "sale id" is no amount.
  if (words.size() > 1 &&
      (is_listed(last, kIdWords) || is_listed(last, " name title description ")) &&
      (last_topic == Topic::kNone || topic_of(words[words.size() - 2]).first == Topic::kItem))
    words.pop_back();
  for (const std::string& word : words) {
    const Topic topic = topic_of(word).first;
    if (topic != Topic::kNone)
      meaning.topic = word.starts_with("sale") && meaning.is_id ? Topic::kBasket : topic;
  }
  meaning.is_bare = words.size() == 1 && !is_numbered && !name.starts_with('/') &&
                    (meaning.topic != Topic::kNone || words[0] == "id");
  return meaning;
}

bool name_ends_of_edge(std::string_view first, std::string_view second) {
  constexpr std::string_view kEnds =
      " source/target source/destination src/dst from/to head/tail left/right first/second ";
  constexpr std::string_view kShortEnds = " a/b u/v x/y i/j 1/2 ";
  const std::string a = lower_case(first);
  const std::string b = lower_case(second);
  if (a.empty() || b.empty()) return false;
  // "ua" and "ub" may be anything.
  const std::string stem = a.substr(0, a.size() - 1);
  if (b.size() == a.size() && b.starts_with(stem) &&
      is_listed(std::string{a.back(), '/', b.back()}, kShortEnds)) {
    const std::vector<std::string> words = words_of(stem);
    return stem.empty() || (words.size() == 1 && (topic_of(words[0]).first != Topic::kNone ||
                                                  is_listed(words[0], " node id vertex name ")));
  }
  for (std::string_view rest = kEnds, ends; !(ends = take_word(rest)).empty();) {
    const std::string_view from = ends.substr(0, ends.find('/'));
    const std::size_t at = a.starts_with(from) ? 0 : a.size() - from.size();
    if ((at == 0 || a.ends_with(from)) && a.find(from, at) == at &&
        std::string(a).replace(at, from.size(), ends.substr(from.size() + 1)) == b)
      return true;
  }
  return false;
}

std::string_view stem_of(std::string_view name) {
  return name.substr(0, name.find_last_not_of("0123456789") + 1);
}

std::optional<std::size_t> first_numbered(std::span<const std::string_view> names) {
  const auto number_of = [&](std::size_t at) {
    return canonical_number(names[at].substr(stem_of(names[at]).size()));
  };
  if (names.size() < 2) return std::nullopt;
  std::size_t first = names.size() - 1;
  while (first > 0 && stem_of(names[first - 1]) == stem_of(names[first]) && number_of(first - 1) &&
         number_of(first) == *number_of(first - 1) + 1)
    --first;
  const bool are_numbered =
      first + 1 < names.size() && first <= kMostLeadingColumns && number_of(first) <= 1;
  return are_numbered ? std::optional(first) : std::nullopt;
}

bool is_listed(std::string_view word, std::string_view words) {
  for (std::size_t at = 0; !word.empty() && (at = words.find(word, at + 1)) < words.size();) {
    if (words[at - 1] == ' ' && words.substr(at + word.size()).starts_with(' ')) return true;
  }
  return false;
}

}  // namespace crop::internal::detection
