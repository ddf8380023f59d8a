#include "input/rows/truth.hpp"

#include <array>
#include <cstddef>

#include "base/ascii.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

struct Spelling {
  std::string_view text;
  bool truth;
};

constexpr auto kSpellings = std::to_array<Spelling>({{"false", false},
                                                     {"true", true},
                                                     {"no", false},
                                                     {"yes", true},
                                                     {"falsch", false},
                                                     {"wahr", true},
                                                     {"faux", false},
                                                     {"vrai", true},
                                                     {"falso", false},
                                                     {"vero", true},
                                                     {"verdadero", true},
                                                     {"onwaar", false},
                                                     {"waar", true}});
constexpr auto kLetters = std::to_array<Spelling>({{"", false},
                                                   {"f", false},
                                                   {"t", true},
                                                   {"n", false},
                                                   {"y", true},
                                                   {"x", true},
                                                   {"?", false},
                                                   {"-", false},
                                                   {"nein", false},
                                                   {"ja", true},
                                                   {"non", false},
                                                   {"oui", true},
                                                   {"si", true},
                                                   {"sí", true},
                                                   {"não", false},
                                                   {"sim", true},
                                                   {"✓", true},
                                                   {"✔", true}});

template <std::size_t kCount>
std::optional<bool> find_spelling(const std::array<Spelling, kCount>& spellings,
                                  std::string_view cell) {
  for (const auto& [text, truth] : spellings) {
    if (equal_in_any_case(text, cell)) return truth;
  }
  return std::nullopt;
}

// Nothing, or what a program writes after a whole number: ".0", ",00", ".000e+00".
bool adds_nothing(std::string_view rest) {
  const auto skip = [&](std::string_view marks) {
    if (rest.empty() || marks.find(rest.front()) == std::string_view::npos) return false;
    rest.remove_prefix(1);
    return true;
  };
  if (skip(".,")) {
    while (skip("0")) continue;
  }
  if (skip("eE")) {
    if (!skip("+")) return false;
    while (skip("0")) continue;
  }
  return rest.empty();
}

}  // namespace

std::optional<bool> truth_of(std::string_view cell) {
  if (!cell.starts_with('0') && !cell.starts_with('1')) return find_spelling(kSpellings, cell);
  return adds_nothing(cell.substr(1)) ? std::optional(cell.front() == '1') : std::nullopt;
}

std::optional<bool> lenient_truth_of(std::string_view cell) {
  const std::optional<bool> truth = truth_of(cell);
  return truth ? truth : find_spelling(kLetters, cell);
}

}  // namespace crop::internal
