#include "corpus/totals.hpp"

#include <cassert>
#include <cmath>
#include <limits>
#include <mutex>
#include <optional>

#include "corpus/tallies.hpp"
#include "sort/best_of.hpp"

namespace crop::internal {
namespace {

// One loop over all words has no basket's end to mispredict. It takes the sizes for items, and a
// walk over those undoes that.
void count_items(const Frame& frame, Range ids, std::uint32_t* __restrict counts) {
  const auto counter = [=](Place place) -> std::uint32_t& {
    return counts[std::min((place & ~kNotLast) - ids.begin, ids.size())];
  };
#pragma GCC unroll 8
  for (const Place place : frame.words) ++counter(place);
  if (frame.words.size() < ids.begin) return;  // no size is so high
  for (std::size_t at = 0; at < frame.words.size(); at += frame.words[at] + 1) {
    --counter(frame.words[at]);
  }
}

// Says whether an item is a row of a product. Spelling its name is slow, and so done only once.
class RowItems {
 public:
  explicit RowItems(const Corpus& corpus)
      : corpus_(corpus), known_(corpus.kind.indexed ? corpus.ids.size() : 0) {}

  bool operator()(ItemId id) {
    if (known_.empty()) return false;
    std::optional<bool>& is_row = known_[id - corpus_.ids.begin];
    if (!is_row) is_row = is_row_item(corpus_.name_of(id));
    return *is_row;
  }

 private:
  const Corpus& corpus_;
  std::vector<std::optional<bool>> known_;
};

}  // namespace

void ItemTotal::add(const ItemTotal& other) {
  count += other.count;
  reach = add_up(reach, other.reach);
  margins = {margins.first + other.margins.first, margins.second + other.margins.second};
  if (least == 0 || (other.least != 0 && other.least < least)) least = other.least;
  sum += other.sum;
}

Totals::Totals(PairKind kind, std::size_t limit, ItemId origin)
    : kind_(kind),
      counts_(has_details_ ? 0 : limit, has_details_ ? 0 : origin),
      details_(has_details_ ? limit : 0, has_details_ ? origin : 0) {}

void Totals::clear(Range ids, const Threads& threads) {
  threads.for_each(ids.size(),
                   [&](std::size_t at) { set(static_cast<ItemId>(ids.begin + at), {}); });
}

void Totals::set(ItemId id, const ItemTotal& total) {
  if (has_details_) {
    details_[id] = total;
  } else {
    counts_[id] = total.count;
  }
}

Occurrences Totals::add(const Corpus& part, const Threads& threads) {
  if (kind_.window != 0) return add_places<SlidingWindow>(part, threads);
  if (kind_.within != 0) return add_places<SpansOfTime>(part, threads);
  if (kind_.weighted) return add_values(part);
  if (!kind_.basket_weights) add_counts(part, threads);
  return kind_ == PairKind{} ? Occurrences{part.size.pairs, part.size.pairs} : add_baskets(part);
}

void Totals::add_counts(const Corpus& part, const Threads& threads) {
  const Range ids = part.ids;
  const auto runs = split_frames(
      part.frames, threads.for_work(part.size.words, ids.size(), sizeof(std::uint32_t)));
  std::vector<LazyArray<std::uint32_t>> lanes(runs.size());
  threads.pool.run(runs.size(), [&](std::size_t lane) {
    lanes[lane] = LazyArray<std::uint32_t>(ids.size() + 1);
    lanes[lane].touch();
    for (const Frame& frame : runs[lane]) count_items(frame, ids, lanes[lane].data());
  });
  const Range known = std::exchange(counted_ids_, ids);
  assert(known.size() == 0 || (ids.begin <= known.begin && known.end <= ids.end));
  threads.for_each(ids.size(), [&](std::size_t at) {
    const auto id = static_cast<ItemId>(ids.begin + at);
    double count = known.contains(id) ? counts_[id] : 0;  // see LazyArray::touch()
    for (const LazyArray<std::uint32_t>& counts : lanes) count += counts[at];
    counts_[id] = count;
  });
}

// A pair is in no more baskets than either of its items, so an item's total is its reach.
Occurrences Totals::add_baskets(const Corpus& part) {
  Occurrences found;
  for (const Frame& frame : part.frames) {
    frame.for_each_basket([&](std::span<const Place> places, std::size_t start) {
      const double weight = frame.weight_at(start);
      const std::uint64_t size = places.size();
      found.add(kind_.directed ? pairs_in_order(places) : size * (size - 1) / 2, weight);
      if (!kind_.basket_weights) return;
      for (const Place place : places) {
        if (place >= kAgain) continue;
        ++details_[place & kItemOfPlace].count;
        details_[place & kItemOfPlace].reach += weight;
      }
    });
  }
  return found;
}

template <class Tally>
Occurrences Totals::add_places(const Corpus& part, const Threads& threads) {
  const Range ids = part.ids;
  const auto runs = split_frames(
      part.frames, threads.for_work(part.size.words, ids.size(), sizeof(typename Tally::Item)));
  std::vector<Tally> lanes;
  while (lanes.size() < runs.size()) lanes.emplace_back(kind_, ids);
  threads.pool.run(runs.size(), [&](std::size_t lane) {
    for (const Frame& frame : runs[lane]) lanes[lane].add(frame);
  });
  threads.for_each(ids.size(), [&](std::size_t at) {
    for (const Tally& lane : lanes) lane.add_to(details_[ids.begin + at], at);
  });
  Occurrences found;
  for (const Tally& lane : lanes) found.add(lane.found);
  return found;
}

// On one thread and term by term, as sums of parts would be rounded in other places.
Occurrences Totals::add_values(const Corpus& part) {
  constexpr std::size_t kAhead = 16;
  ValueFacts facts = values;  // a copy, which no store can change
  Occurrences found;
  RowItems is_row(part);
  for (const Frame& frame : part.frames) {
    frame.for_each_basket([&](std::span<const ItemId> ids, std::size_t start) {
      const double times = frame.weight_at(start);
      facts.most_times = std::max(facts.most_times, times);
      for (std::size_t i = 0; i < ids.size(); ++i) {
        const std::size_t ahead = std::min(start + i + kAhead, frame.words.size() - 1);
        __builtin_prefetch(details_.data() + frame.words[ahead], 1);
        const double value = frame.weights[start + i];
        const double size = std::abs(value);
        ItemTotal& total = details_[ids[i]];
        ++total.count;
        total.sum += times * size;
        if (size == 0) continue;
        total.margins.second = total.margins.first += times * square_of(size);
        total.least = total.least == 0 ? size : std::min(total.least, size);
        facts.largest = std::max(facts.largest, size);
        facts.lowest = std::min(facts.lowest, value);
        if (!kind_.indexed) facts.are_whole = facts.are_whole && value == std::floor(value);
      }
      if (!kind_.indexed) return found.add(ids.size() * (ids.size() - 1) / 2, times);
      const auto rows = static_cast<std::size_t>(
          std::ranges::partition_point(ids, std::ref(is_row)) - ids.begin());
      found.add(rows * (ids.size() - rows), times);
    });
  }
  values = facts;
  bound_values(part);
  return found;
}

// The value of a pair is the inner product of two vectors a and b, so its magnitude is at most
// |a|₂|b|₂ (Cauchy-Schwarz), and at most |a|₁ times the largest entry. That is the reach of a.
void Totals::bound_values(const Corpus& part) {
  const std::span<ItemTotal> totals(&details_[part.ids.begin], part.ids.size());
  RowItems is_row(part);
  std::array<double, 2> longest{};  // by is_row
  for (ItemId at = 0; at < totals.size(); ++at) {
    if (totals[at].sum == 0) continue;
    double& side = longest[is_row(part.ids.begin + at) ? 1 : 0];
    side = std::max(side, std::sqrt(totals[at].margins.first));
  }
  for (ItemId at = 0; at < totals.size(); ++at) {
    ItemTotal& total = totals[at];
    if (total.sum == 0) continue;
    const double partners = longest[kind_.indexed && !is_row(part.ids.begin + at) ? 1 : 0];
    if (partners == 0) continue;
    const double rounding = 1 + 1e-6 + total.count * std::numeric_limits<double>::epsilon();
    const double reach = rounding * std::fmin(total.sum * values.largest,
                                              std::sqrt(total.margins.first) * partners) +
                         total.count * values.term_error() + std::numeric_limits<double>::min();
    total.reach = values.are_whole ? std::floor(reach) : reach;
  }
}

void count_pairs_by_basket(const Corpus& corpus,
                           const std::function<void(std::uint64_t, std::uint64_t)>& visit) {
  const auto count_by = [&](const auto& pairs_in) {
    for (const Frame& frame : corpus.frames) {
      frame.for_each_basket([&](auto places, std::size_t start) {
        visit(static_cast<std::uint64_t>(frame.weight_at(start)), pairs_in(places));
      });
    }
  };
  const auto count_in = [&](auto tally) {
    count_by([&](auto places) { return tally.pairs_in(places); });
  };
  const PairKind kind = corpus.kind;
  if (kind.window != 0) return count_in(SlidingWindow(kind, corpus.ids));
  if (kind.within != 0) return count_in(SpansOfTime(kind, corpus.ids));
  if (kind.directed) return count_by(pairs_in_order);
  count_by([](auto places) { return places.size() * (places.size() - 1) / 2; });
}

std::vector<ItemId> items_above(double cut, const Corpus& corpus, const Threads& threads) {
  return ids_where(corpus.ids, threads,
                   [cut, totals = corpus.totals](ItemId id) { return totals->reach(id) > cut; });
}

double cut_that_leaves(std::size_t items, const Corpus& corpus, const Threads& threads) {
  if (items >= corpus.ids.size()) return 0;
  BestOf<double, std::greater<>> highest(items + 1);
  std::mutex mutex;
  const std::size_t step = std::max(4 * Threads::kItemsAtOnce, 4 * items);
  threads.pool.for_ranges(corpus.ids.size(), step, [&](std::size_t begin, std::size_t end) {
    BestOf<double, std::greater<>> own(items + 1);
    for (std::size_t at = begin; at < end; ++at) {
      own.offer(corpus.totals->reach(static_cast<ItemId>(corpus.ids.begin + at)));
    }
    const std::span<const double> kept = own.kept();
    const std::lock_guard lock(mutex);
    for (const double reach : kept) highest.offer(reach);
  });
  return highest.last().value_or(0);
}

}  // namespace crop::internal
