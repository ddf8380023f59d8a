#include "round/labelling.hpp"

#include <algorithm>
#include <numeric>

#include "base/bounds.hpp"

namespace crop::internal {
namespace {

// Rough costs in cycles, from the kernels' benchmarks.
constexpr double kPerBitsetWord = 0.65;  // AND and popcount
constexpr double kPerDensePair = 12;
constexpr double kPerStoredItem = 10;  // sorting and writing it into a basket
constexpr double kPerIndexedItem = 12;
constexpr double kPerVisit = 14;  // a worker finding its runs in one basket
constexpr double kPerSparsePair = 2;

constexpr double kPerListedItem = 3;    // for a table of pairs
constexpr double kPerListedPair = 2.5;  // and twice that where the table outgrows the cache
constexpr double kPerTableCell = 6;
constexpr std::size_t kMostInCachedTable = 1536;
constexpr std::size_t kMostInTable = 4096;
constexpr double kFreeDenseBytes = 256 * kKiB;

// An item in fewer than one basket of 256 would never repay its bitset.
bool may_be_dense(double count, const Batch& batch) {
  return 256 * count >= static_cast<double>(batch.baskets);
}

// Sorts in linear time by `bin_of`, which must be below `bins` and spread evenly, then by `less`.
template <class T, class BinOf, class Less>
void bin_sort(std::vector<T>& values, std::size_t bins, BinOf bin_of, Less less) {
  std::vector<std::uint32_t> ends(bins + 1);
  for (const T& value : values) ++ends[bin_of(value) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<T> sorted(values.size());
  for (const T& value : values) sorted[ends[bin_of(value)]++] = value;
  for (std::size_t bin = 0, begin = 0; bin < bins; begin = ends[bin++]) {
    if (ends[bin] - begin > 1) std::sort(&sorted[begin], sorted.data() + ends[bin], less);
  }
  values.swap(sorted);
}

bool name_less(const Dictionary& dictionary, ItemId a, ItemId b) {
  Dictionary::Spelling first;
  Dictionary::Spelling second;
  return item_less(dictionary.name(a, first), dictionary.name(b, second));
}

}  // namespace

Dense count_dense(std::span<const double> counts, const Batch& batch, std::size_t lanes,
                  std::size_t visitors) {
  const double baskets = std::max(static_cast<double>(batch.baskets), 1.0);
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  // Pairs are taken to thin out with the square of the share of the items that is left.
  const double items = std::max(static_cast<double>(batch.words) - baskets, 1.0);
  const double pairs_per_square = static_cast<double>(batch.pairs) / (items * items);
  const double words = baskets / 64 + 8 + static_cast<double>(lanes);

  const auto cost = [&](std::size_t count, double dense_items) {
    const auto dense = static_cast<double>(count);
    const bool all = count == counts.size();
    if (dense * words * 8 > (all ? 6 : 4) * dense_items + kFreeDenseBytes) return kInfinity;
    const double matrix = dense * dense / 2 * (kPerBitsetWord * words + kPerDensePair);
    if (all) return matrix;
    return matrix + kPerStoredItem * total +
           (kPerIndexedItem + kPerVisit * static_cast<double>(visitors)) * (total - dense_items) +
           kPerSparsePair * pairs_per_square * (total * total - dense_items * dense_items);
  };
  std::size_t best = 0;
  double least = cost(0, 0);
  double dense_items = 0;
  for (std::size_t count = 1; count <= std::min(counts.size(), kMostDense); ++count) {
    if (!may_be_dense(counts[count - 1], batch)) break;
    dense_items += counts[count - 1];
    if (const double other = cost(count, dense_items); other < least) {
      least = other;
      best = count;
    }
  }

  const auto cells = static_cast<double>(lanes * pairs_before(counts.size()));
  const double per_pair = counts.size() <= kMostInCachedTable ? kPerListedPair : 2 * kPerListedPair;
  const double in_tables =
      kPerListedItem * total + per_pair * pairs_per_square * total * total + kPerTableCell * cells;
  const bool tables_fit = counts.size() <= kMostInTable && cells * 4 <= 6 * total + kFreeDenseBytes;
  return tables_fit && in_tables < least ? Dense{counts.size(), true} : Dense{best};
}

Dense choose_dense(std::span<Survivor> survivors, const Batch& batch, std::size_t lanes,
                   std::size_t visitors) {
  const auto candidates_end =
      std::partition(survivors.begin(), survivors.end(),
                     [&](Survivor item) { return may_be_dense(item.count, batch); });
  std::ranges::sort(survivors.begin(), candidates_end, std::greater(),
                    [](Survivor item) { return std::uint64_t{item.count} << 32 | item.hash; });
  std::vector<double> counts(survivors.size());
  std::ranges::transform(survivors, counts.begin(), &Survivor::count);
  const Dense dense = count_dense(counts, batch, lanes, visitors);
  for (std::size_t i = 0; i < survivors.size(); ++i) survivors[i].second_class = i >= dense.items;
  return dense;
}

void sort_into_labels(std::vector<Survivor>& survivors, const Dictionary& dictionary) {
  const std::size_t per_class = survivors.size() + 1;
  bin_sort(
      survivors, 2 * per_class,
      [&](const Survivor& item) {
        return (item.second_class ? per_class : 0) + (item.hash * per_class >> 32);
      },
      [&](const Survivor& a, const Survivor& b) {
        return a.hash != b.hash ? a.hash < b.hash : name_less(dictionary, a.id, b.id);
      });
}

}  // namespace crop::internal
