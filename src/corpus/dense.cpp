#include "corpus/dense.hpp"

#include <numeric>

namespace crop::internal {
namespace {

// Rough costs in cycles, from the kernels' benchmarks.
constexpr double kPerBitsetWord = 0.3;  // AND and popcount
constexpr double kPerDensePair = 3;
constexpr double kPerMarkedWord = 5;  // in the pass that writes the bit matrix
constexpr double kPerStoredItem = 9;  // sorting and writing it into a basket
constexpr double kPerVisit = 45;      // indexing it, and finding the partners in its basket
constexpr double kPerSparsePair = 2;
constexpr double kPerListedItem = 3;    // for a table of pairs
constexpr double kPerListedPair = 2.5;  // and twice that where the table outgrows the cache
constexpr double kPerTableCell = 6;

constexpr std::size_t kMostInCachedTable = 1536;
constexpr std::size_t kMostInTable = 4096;
constexpr double kFreeDenseBytes = 256 * kKiB;

struct Choice {
  Label items = 0;
  std::size_t tables = 0;
};

Choice choose_dense(const Labels& labels, const CorpusSize& size, double share, std::size_t lanes) {
  // With all partners in each row, each pair is counted twice, and a dense row has to visit its
  // baskets all the same. They are then sorted only for the sake of the matrix.
  const bool has_all_partners = labels.columns == Columns::kAll;
  const double sides = has_all_partners ? 2 : 1;
  const std::span<const double> counts = labels.counts;
  const double baskets = std::max(static_cast<double>(size.baskets), 1.0);
  const double total = share * std::accumulate(counts.begin(), counts.end(), 0.0);
  // Pairs are taken to thin out with the square of the share of the items that is left.
  const double items = std::max(static_cast<double>(size.words) - baskets, 1.0);
  const double pairs_per_square = static_cast<double>(size.pairs) / (items * items);
  const double words = baskets / 64 + static_cast<double>(Dense::kSlabsAtOnce + lanes);
  const auto cost = [&](std::size_t count, double dense_items) {
    const auto dense = static_cast<double>(count);
    const bool all = count == counts.size();
    const double bytes = static_cast<double>(round_up(count, Dense::kWordsInLine)) * words * 8;
    if (bytes > (all ? 6 : 4) * dense_items + kFreeDenseBytes) return kInfinity;
    const double matrix = sides * dense * dense / 2 * (kPerBitsetWord * words + kPerDensePair);
    if (all) return matrix;
    // Baskets of dense items alone are left out.
    const double stored = total * std::min((total - dense_items) / baskets, 1.0);
    return matrix + (count > 0 ? kPerMarkedWord * items : 0) +
           (count > 0 || !has_all_partners ? kPerStoredItem * stored : 0) +
           kPerVisit * (has_all_partners ? stored : total - dense_items) +
           sides * kPerSparsePair * pairs_per_square * (total * total - dense_items * dense_items);
  };

  Choice best;
  double least = cost(0, 0);
  double dense_items = 0;
  // An item in fewer than one basket of 256 would never repay its bitset.
  for (Label count = 1; count <= std::min(counts.size(), Dense::kMostItems) &&
                        256 * share * counts[count - 1] >= baskets;
       ++count) {
    dense_items += share * counts[count - 1];
    if (const double other = cost(count, dense_items); other < least) {
      least = other;
      best.items = count;
    }
  }
  if (counts.size() < 2 || counts.size() > kMostInTable) return best;
  const auto cells = static_cast<double>(pairs_before(counts.size()));
  const double per_pair = counts.size() <= kMostInCachedTable ? kPerListedPair : 2 * kPerListedPair;
  const double counting = kPerListedItem * total + per_pair * pairs_per_square * total * total;
  // Two tables, and more while they cost little beside the counting.
  const double fitting = (6 * total + kFreeDenseBytes) / (4 * cells);
  const double tables = std::min(
      {std::max(counting / (8 * kPerTableCell * cells), 2.0), fitting, static_cast<double>(lanes)});
  if (fitting < 2 || counting + kPerTableCell * cells * 2 >= least) return best;
  return {labels.size(), static_cast<std::size_t>(tables)};
}

void fill_slabs(std::span<const Frame> frames, const Labelling& labelling, const Dense& dense,
                std::span<std::uint64_t> slabs) {
  // Labels that are not dense go to spare words; with only one, each would wait for the last.
  constexpr std::size_t kSpare = Dense::kWordsInLine;
  const std::size_t items = dense.items;
  std::vector<std::uint64_t> gathered(items + kSpare);
  std::uint64_t* __restrict pending = gathered.data();
  const Label* __restrict labels = labelling.by_id.data();
  const ItemId first_id = labelling.all_ids.begin;
  const auto flush = [&] {
    std::copy_n(pending, dense.slab_words(), slabs.begin());
    std::fill_n(pending, items, 0);
    slabs = slabs.subspan(dense.slab_words());
  };
  std::uint64_t bit = 1;
  for (const Frame& frame : frames) {
    frame.for_each_basket([&](std::span<const ItemId> ids, std::size_t /*start*/) {
      for (std::size_t i = 0; i < ids.size(); ++i) {
        pending[std::min<std::size_t>(labels[ids[i] - first_id], items + i % kSpare)] |= bit;
      }
      if ((bit = std::rotl(bit, 1)) == 1) flush();
    });
  }
  while (!slabs.empty()) flush();
}

}  // namespace

Dense count_dense(const Corpus& corpus, const Labelling& labelling, Arena& arena,
                  const Threads& threads) {
  const Labels& labels = labelling.labels;
  if (labels.kind != PairKind{} || labels.meeting != Meeting::kAll) return {};
  const std::size_t lanes = threads.for_work(corpus.size.words);
  const Choice choice = choose_dense(labels, corpus.size, corpus.share_of_totals, lanes);
  Dense dense;
  dense.items = choice.items;
  if (choice.tables > 0) {
    const auto runs = split_frames(corpus.frames, choice.tables);
    const std::size_t cells = pairs_before(dense.items);
    const std::span<std::uint32_t> tables = arena.array<std::uint32_t>(runs.size() * cells);
    const LazyArray<std::uint16_t> narrow(labelling.all_ids.size());
    threads.for_each(narrow.size(), [&](std::size_t at) {
      narrow[at] = static_cast<std::uint16_t>(labelling.by_id[at]);
    });
    const NarrowLabels by_id{narrow.first(narrow.size()), labelling.all_ids.begin, dense.items};
    threads.pool.run(runs.size(), [&](std::size_t lane) {
      fill_pair_table(runs[lane], by_id, tables.subspan(lane * cells, cells));
    });
    dense.pair_tables = tables;
  } else if (dense.items > 0) {
    const auto runs = split_frames(corpus.frames, lanes);
    std::vector<std::size_t> starts{0};
    for (const std::span<const Frame> run : runs) {
      std::size_t baskets = 0;
      for (const Frame& frame : run) baskets += frame.baskets;
      starts.push_back(starts.back() + (baskets + 63) / 64 * dense.slab_words());
    }
    starts.back() = round_up(starts.back(), Dense::kSlabsAtOnce * dense.slab_words());
    const std::span<std::uint64_t> slabs = arena.array<std::uint64_t>(starts.back());
    threads.pool.run(lanes, [&](std::size_t lane) {
      fill_slabs(runs[lane], labelling, dense,
                 slabs.subspan(starts[lane], starts[lane + 1] - starts[lane]));
    });
    dense.slabs = slabs;
  }
  return dense;
}

}  // namespace crop::internal
