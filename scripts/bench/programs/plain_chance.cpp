// The pairs that Fisher's exact test picks, by rising p, as lines "a b count ln(p)".
//
//   plain_chance fdr FILE RATE    those that pass Benjamini and Hochberg's procedure
//   plain_chance negative FILE K  the K that fall furthest under their expected counts
#include <algorithm>
#include <cmath>

#include "numbers.hpp"

namespace {

using Numbers = std::vector<std::uint32_t>;

struct Tested {
  double log_p;
  std::uint32_t a, b, count;
};

void sort_by_p(std::vector<Tested>& all) {
  std::sort(all.begin(), all.end(), [](Tested x, Tested y) { return x.log_p < y.log_p; });
}

class Hypergeometric {
 public:
  explicit Hypergeometric(std::size_t baskets) : n_(static_cast<long>(baskets)) {
    for (long k = 0; k <= n_; ++k) log_factorials_.push_back(std::lgamma(k + 1.0));
  }

  double log_chance(long c, long a, long b) const {
    return log_choose(a, c) + log_choose(n_ - a, b - c) - log_choose(n_, b);
  }

  // Of c and all counts beyond it, in steps of 1 or -1 that lead away from the mean.
  double log_tail(long c, long a, long b, long step) const {
    const double first = log_chance(c, a, b);
    double sum = 1;
    for (c += step; c >= std::max(0L, a + b - n_) && c <= std::min(a, b); c += step) {
      const double term = std::exp(log_chance(c, a, b) - first);
      sum += term;
      if (term < 1e-10) break;
    }
    return first + std::log(sum);
  }

 private:
  double log_choose(long n, long k) const {
    return log_factorials_[n] - log_factorials_[k] - log_factorials_[n - k];
  }

  long n_;
  std::vector<double> log_factorials_;
};

void print_tested(const std::string& path, bool is_negative, double limit) {
  std::vector<Numbers> items_of;
  std::vector<Numbers> baskets_of;
  read_lines(path, [&](Numbers& items) {
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
    if (items.back() >= baskets_of.size()) baskets_of.resize(items.back() + 1);
    for (const std::uint32_t item : items) baskets_of[item].push_back(items_of.size());
    items_of.push_back(items);
  });
  const auto baskets = static_cast<long>(items_of.size());
  const Hypergeometric chances(items_of.size());
  // No p is under the chance of the count itself.
  double log_most = is_negative ? 0 : std::log(limit);
  std::vector<Tested> tested;
  double items = 0;
  Numbers counts(baskets_of.size());
  for (std::uint32_t a = 0; a < counts.size(); ++a) {
    const auto with_a = static_cast<long>(baskets_of[a].size());
    items += with_a > 0 ? 1 : 0;
    std::fill(counts.begin(), counts.end(), 0);
    for (const std::uint32_t basket : baskets_of[a]) {
      for (const std::uint32_t b : items_of[basket]) ++counts[b];
    }
    for (std::uint32_t b = a + 1; b < counts.size(); ++b) {
      const auto with_b = static_cast<long>(baskets_of[b].size());
      const long excess = counts[b] * baskets - with_a * with_b;
      if (is_negative ? excess >= 0 : excess <= 0) continue;
      if (chances.log_chance(counts[b], with_a, with_b) > log_most) continue;
      tested.push_back(
          {chances.log_tail(counts[b], with_a, with_b, is_negative ? -1 : 1), a, b, counts[b]});
    }
    if (is_negative && tested.size() > limit) {
      sort_by_p(tested);
      tested.resize(static_cast<std::size_t>(limit));
      log_most = tested.back().log_p;
    }
  }
  sort_by_p(tested);
  std::size_t kept = tested.size();
  const double tests = items * (items - 1) / 2;
  while (!is_negative && kept > 0 && tested[kept - 1].log_p > std::log(limit * kept / tests))
    --kept;
  tested.resize(kept);
  for (const auto& [log_p, a, b, count] : tested)
    std::printf("%u %u %u %.9f\n", a, b, count, log_p);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  print_tested(arguments.at(1), arguments.at(0) == "negative", std::stod(arguments.at(2)));
} catch (const std::exception& error) {
  std::fprintf(stderr, "plain_chance: %s\n", error.what());
  return 1;
}
