// The true counts that the benchmark checks all answers against, as lines "a b count".
//
//   plain_count top FILE K        the K most frequent pairs, and all that tie with the last
//   plain_count product FILE K    the same, but (a, a) counts as a pair: the diagonal of A·Aᵀ
//   plain_count query FILE PAIRS  the pairs listed in the file PAIRS
#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

#include "numbers.hpp"

namespace {

using Numbers = std::vector<std::uint32_t>;

struct Baskets {
  std::vector<Numbers> items_of;    // sorted, by basket
  std::vector<Numbers> baskets_of;  // sorted, by item
};

Baskets read_baskets(const std::string& path) {
  Baskets all;
  read_lines(path, [&](Numbers& items) {
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
    if (items.back() >= all.baskets_of.size()) all.baskets_of.resize(items.back() + 1);
    for (const std::uint32_t item : items) all.baskets_of[item].push_back(all.items_of.size());
    all.items_of.push_back(items);
  });
  return all;
}

void print_top(const Baskets& all, std::size_t top, bool with_diagonal) {
  std::map<std::uint32_t, std::vector<std::pair<std::uint32_t, std::uint32_t>>> pairs_by_count;
  std::size_t held = 0;
  Numbers counts(all.baskets_of.size());
  Numbers partners;
  for (std::uint32_t a = 0; a < counts.size(); ++a) {
    for (const std::uint32_t basket : all.baskets_of[a]) {
      const Numbers& items = all.items_of[basket];
      for (auto b = items.rbegin(); b != items.rend() && *b + with_diagonal > a; ++b) {
        if (counts[*b]++ == 0) partners.push_back(*b);
      }
    }
    for (const std::uint32_t b : partners) {
      const std::uint32_t count = std::exchange(counts[b], 0);
      if (held >= top && count < pairs_by_count.begin()->first) continue;
      pairs_by_count[count].emplace_back(a, b);
      const auto lightest = pairs_by_count.begin();
      if (++held - lightest->second.size() >= top) {
        held -= lightest->second.size();
        pairs_by_count.erase(lightest);
      }
    }
    partners.clear();
  }
  for (const auto& [count, pairs] : pairs_by_count) {
    for (const auto& [a, b] : pairs) std::printf("%u %u %u\n", a, b, count);
  }
}

void print_listed(const Baskets& all, const std::string& path) {
  read_lines(path, [&](const Numbers& pair) {
    const Numbers& with_a = all.baskets_of.at(pair.at(0));
    const Numbers& with_b = all.baskets_of.at(pair.at(1));
    Numbers both;
    std::set_intersection(with_a.begin(), with_a.end(), with_b.begin(), with_b.end(),
                          std::back_inserter(both));
    std::printf("%u %u %zu\n", pair[0], pair[1], both.size());
  });
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string& job = arguments.at(0);
  const Baskets all = read_baskets(arguments.at(1));
  if (job == "query") {
    print_listed(all, arguments.at(2));
  } else {
    print_top(all, std::stoul(arguments.at(2)), job == "product");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "plain_count: %s\n", error.what());
  return 1;
}
