#include "items/item.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <tuple>

namespace crop::internal {
namespace {

std::string_view significant_digits(std::string_view number) {
  return number.substr(std::min(number.find_first_not_of('0'), number.size()));
}

void append_length(std::size_t length, std::string& key) {
  key.push_back(static_cast<char>(length >> 8));
  key.push_back(static_cast<char>(length));
}

}  // namespace

bool is_number(std::string_view name) {
  return !name.empty() && std::all_of(name.begin(), name.end(),
                                      [](char byte) { return byte >= '0' && byte <= '9'; });
}

std::uint64_t item_hash(std::string_view name, std::uint64_t seed) {
  return XXH3_64bits_withSeed(name.data(), name.size(), seed);
}

bool item_less(std::string_view a, std::string_view b) {
  const bool a_is_number = is_number(a);
  if (a_is_number != is_number(b)) return a_is_number;
  if (!a_is_number) return a < b;
  const std::string_view a_digits = significant_digits(a);
  const std::string_view b_digits = significant_digits(b);
  return std::tuple(a_digits.size(), a_digits, a) < std::tuple(b_digits.size(), b_digits, b);
}

void append_sort_key(std::string_view name, std::string& key) {
  if (is_number(name)) {
    const std::string_view digits = significant_digits(name);
    key.push_back('\0');
    append_length(digits.size(), key);
    key.append(digits);
    // By their bytes, "01" comes before "1" but "0" before "00".
    append_length(digits.empty() ? name.size() : kMaxItemLength - name.size(), key);
    return;
  }
  key.push_back('\1');
  for (const char byte : name) {
    key.push_back(byte);
    if (byte == '\0') key.push_back('\1');
  }
  key.append(2, '\0');
}

std::uint64_t order_prefix(std::string_view name) {
  constexpr std::uint64_t kFirstName = std::uint64_t{1} << 62;
  if (const std::optional<std::uint64_t> value = canonical_number(name)) return 4 * *value + 2;
  if (is_number(name)) {
    const std::string_view digits = significant_digits(name);
    const std::optional<std::uint64_t> value = digits.empty() ? 0 : canonical_number(digits);
    if (!value) return kFirstName - kVaguePrefix;

    return 4 * *value + (*value == 0 ? 2 : 0) + kVaguePrefix;
  }
  std::uint64_t bytes = 0;
  for (std::size_t i = 0; i < kPrefixBytes; ++i) {
    bytes = bytes << 8 | (i < name.size() ? static_cast<unsigned char>(name[i]) : 0);
  }
  const bool whole = name.size() <= kPrefixBytes;
  return kFirstName | bytes << 4 | (whole ? name.size() << 1 : (kPrefixBytes << 1) + kVaguePrefix);
}

}  // namespace crop::internal
