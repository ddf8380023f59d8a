#include "input/truth.hpp"

#include <array>
#include <cstddef>

#include "input/lines.hpp"

namespace crop::internal {
namespace {

struct Spelling {
  std::string_view text;
  bool truth;
};

// The commonest first.
constexpr std::array<Spelling, 23> kSpellings{{
    {"0", false},        {"1", true},       {"false", false}, {"true", true},   {"no", false},
    {"yes", true},       {"0.0", false},    {"1.0", true},    {"0,0", false},   {"1,0", true},
    {"0.00", false},     {"1.00", true},    {"0,00", false},  {"1,00", true},   {"falsch", false},
    {"wahr", true},      {"faux", false},   {"vrai", true},   {"falso", false}, {"vero", true},
    {"verdadero", true}, {"onwaar", false}, {"waar", true},
}};
constexpr std::array<Spelling, 7> kLetters{
    {{"", false}, {"f", false}, {"t", true}, {"n", false}, {"y", true}, {"x", true}, {"?", false}}};

template <std::size_t kCount>
std::optional<bool> find_spelling(const std::array<Spelling, kCount>& spellings,
                                  std::string_view cell) {
  for (const auto& [text, truth] : spellings) {
    if (equal_in_any_case(text, cell)) return truth;
  }
  return std::nullopt;
}

}  // namespace

std::optional<bool> truth_of(std::string_view cell) { return find_spelling(kSpellings, cell); }

std::optional<bool> lenient_truth_of(std::string_view cell) {
  const std::optional<bool> truth = truth_of(cell);
  return truth ? truth : find_spelling(kLetters, cell);
}

}  // namespace crop::internal
