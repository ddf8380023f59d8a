// Reads a light row back along the list of its columns. Highway includes this once for each target.
#if defined(CROP_ROWS_LIGHT_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_ROWS_LIGHT_ROWS_INL
#undef CROP_ROWS_LIGHT_ROWS_INL
#else
#define CROP_ROWS_LIGHT_ROWS_INL
#endif

#include <utility>

#include "rows/cells-inl.hpp"
#include "rows/lowest_keys-inl.hpp"
#include "rows/offers.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Most partners of a light row come once, and are "singles". The others are noted as they are
// counted. Where the selector has only a few places, it is spared nearly all that would lose, and
// gets the rest best first.
template <class Cell>
class LightRows {
 public:
  LightRows(const RowTask& task, Selector& selector, std::size_t most_columns)
      : task_(task),
        offers_(selector),
        places_(selector.places_in_a_row() <= kKeyLanes ? selector.places_in_a_row() : 0),
        rank_bits_(static_cast<int>(std::bit_width(task.labels.all_ranks))),
        picked_(most_columns + 4 * kKeyLanes),
        keys_(picked_.size()),
        indices_(picked_.size()),
        counts_before_(picked_.size()) {}

  // The counters are zero before and after.
  template <class Counter>
  HWY_NOINLINE void count_and_offer(Label row, std::span<const Cell> columns,
                                    Counter* HWY_RESTRICT counters) {
    const Label end = task_.columns_end(row);
    const double lightest = task_.labels.rows_are_lightest() ? task_.labels.counts[row] : 0;
    const auto cut = offers_.cut<Counter>(lightest);
    const Counter noted_after = std::max<Counter>(cut, 1);
    const bool has_places_by_count = places_ != 0 && task_.question.ranks_partners_by_count();
    if (has_places_by_count && columns.size() <= kMostWhereSinglesWin) {
      for (const Cell column : columns) fetch_ahead(&task_.labels.ranks[column]);
    }
    Label* HWY_RESTRICT picked = picked_.data();
    const std::size_t size = count_and_pick(columns, counters, noted_after);
    counters[row] = 0;
    if (places_ == 0) {
      offers_.take_watched(counters);
      offer_all(std::span(picked, size), counters, end);
      if (offers_.cut<Counter>(lightest) == 0) offer_singles(columns, counters, end);
    } else if (has_places_by_count) {
      offer_by_count(row, columns, counters, size, cut == 0);
    } else {
      offer_by_measure(row, columns, counters, size, cut == 0);
    }
#pragma GCC unroll 8
    for (const Cell column : columns) counters[column] = 0;
  }

 private:
  // In a row of up to so many columns, the ranks of all will mostly be needed to break ties.
  static constexpr std::size_t kMostWhereSinglesWin = 200;

  // Picks the columns whose counts pass `noted_after`, and returns their number. Picking waits for
  // a loop of its own: a store whose address depends on a counter would hold up the next counters.
  template <class Counter>
  std::size_t count_and_pick(std::span<const Cell> columns, Counter* HWY_RESTRICT counters,
                             Counter noted_after) const {
    auto* HWY_RESTRICT before = reinterpret_cast<Counter*>(counts_before_.data());
    Counter* next = before;
#pragma GCC unroll 4
    for (const Cell column : columns) *next++ = counters[column]++;

    constexpr std::size_t kBlock = 64;
    const hn::CappedTag<Counter, kBlock> tag;
    Label* HWY_RESTRICT picked = picked_.data();
    std::size_t size = 0;
    for (std::size_t block = 0; block < columns.size(); block += kBlock) {
      std::uint64_t found = 0;
      for (std::size_t at = 0; at < kBlock; at += hn::Lanes(tag)) {
        found |=
            bits_of_mask(tag, hn::Eq(hn::Load(tag, before + block + at), hn::Set(tag, noted_after)))
            << at;
      }
      found &= UINT64_MAX >> (kBlock - std::min(kBlock, columns.size() - block));
      for (; found != 0; found &= found - 1)
        picked[size++] = columns[block + std::countr_zero(found)];
    }
    return size;
  }

  template <class Counter>
  void offer_all(std::span<const Label> columns, const Counter* counters, Label end) {
    for (const Label column : columns) {
      if (column < end && counters[column] != 0) offers_.add(column, counters[column]);
    }
    offers_.flush();
  }

  // Appends the singles to picked_, and returns its size.
  template <class Counter>
  std::size_t pick_singles(std::span<const Cell> columns, const Counter* HWY_RESTRICT counters,
                           std::size_t size) const {
    Label* HWY_RESTRICT picked = picked_.data();
    for (const Cell column : columns) {
      picked[size] = column;
      size += static_cast<std::size_t>(counters[column] == 1);
    }
    return size;
  }

  template <class Counter>
  void offer_singles(std::span<const Cell> columns, const Counter* counters, Label end) {
    offer_all(picked_.first(pick_singles(columns, counters, 0)), counters, end);
  }

  // The row itself may be among the picked, and is not to take a place.
  template <class Counter>
  void offer_by_count(Label row, std::span<const Cell> columns,
                      const Counter* HWY_RESTRICT counters, std::size_t size, bool wants_singles) {
    if (wants_singles && size <= places_) size = pick_singles(columns, counters, size);
    const Label* HWY_RESTRICT picked = picked_.data();
    const Rank* HWY_RESTRICT ranks = task_.labels.ranks.data();
    Key* HWY_RESTRICT keys = keys_.data();
    const int rank_bits = rank_bits_;
    std::uint64_t all_counts = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const Counter count = counters[picked[i]];
      all_counts |= count;
      keys[i] = static_cast<Key>(ranks[picked[i]] - (static_cast<Rank>(count) << rank_bits));
    }
    if (all_counts >> (31 - rank_bits) != 0) return offer_all({picked, size}, counters, kNoLabel);
    for (const std::uint32_t index :
         indices_.first(find_lowest(keys, size, places_, indices_.data()))) {
      if (picked[index] != row) offers_.add(picked[index], counters[picked[index]]);
    }
    offers_.flush();
  }

  // Appends to picked_ the singles among the highest labels, which are the rarest items. A partner
  // that is rarer still beats them, single or not. Returns its size.
  template <class Counter>
  std::size_t pick_rarest(std::span<const Cell> columns, const Counter* HWY_RESTRICT counters,
                          std::size_t size) const {
    if (columns.size() <= kKeyLanes) return pick_singles(columns, counters, size);
    Label* HWY_RESTRICT picked = picked_.data();
    Key* HWY_RESTRICT keys = keys_.data();
    const KeyTag tag;
    for (std::size_t at = 0; at < columns.size(); at += hn::Lanes(tag)) {
      const auto cells = hn::LoadU(hn::Rebind<Cell, KeyTag>(), columns.data() + at);
      if constexpr (sizeof(Cell) == sizeof(Key)) {
        hn::StoreU(hn::Neg(hn::BitCast(tag, cells)), tag, keys + at);
      } else {
        hn::StoreU(hn::Neg(hn::PromoteTo(tag, cells)), tag, keys + at);
      }
    }
    pad_keys(keys, columns.size());
    // A few more places make up for the row itself, and for partners that come again.
    const Key bound = bound_of_lowest(keys, columns.size(), std::min(places_ + 2, kKeyLanes));
    const std::size_t noted = size;
    for (const std::uint32_t index :
         indices_.first(find_up_to(keys, columns.size(), bound, indices_.data()))) {
      __builtin_prefetch(&task_.labels.ranks[columns[index]]);  // most of these will win
      picked[size] = columns[index];
      size += static_cast<std::size_t>(counters[columns[index]] == 1);
    }
    std::size_t rarest = size - noted;
    for (std::size_t i = 0; i < noted && rarest < places_; ++i) {
      rarest += static_cast<std::size_t>(-static_cast<Key>(picked[i]) <= bound &&
                                         counters[picked[i]] != 0);
    }
    return rarest >= places_ ? size : pick_singles(columns, counters, noted);
  }

  // A rough score puts the likely winners first, and then shows which others could beat them.
  template <class Counter>
  void offer_by_measure(Label row, std::span<const Cell> columns, Counter* HWY_RESTRICT counters,
                        std::size_t size, bool wants_singles) {
    if (wants_singles) size = pick_rarest(columns, counters, size);
    const Hurdle unit = task_.question.rough_hurdle(task_.labels.counts[row]);
    const Label* HWY_RESTRICT picked = picked_.data();
    const double* HWY_RESTRICT totals = task_.labels.counts.data();
    Key* HWY_RESTRICT keys = keys_.data();
    // Its low bits make each key different, and among equal scores put the rarer items first.
    const auto label_bits = static_cast<std::uint32_t>((std::uint64_t{1} << rank_bits_) - 1);
    for (std::size_t i = 0; i < size; ++i) {
      const auto count = static_cast<float>(counters[picked[i]]);
      const double total = totals[task_.labels.first_alike(picked[i])];
      const float score =
          (unit.squared ? count * count : count) / static_cast<float>(unit.line(total));
      keys[i] = -static_cast<Key>((std::bit_cast<std::uint32_t>(score) & ~label_bits) | picked[i]);
    }
    for (const std::uint32_t index :
         indices_.first(find_lowest(keys, size, places_, indices_.data()))) {
      if (picked[index] != row)
        offers_.add(picked[index], std::exchange(counters[picked[index]], 0));
    }
    offers_.flush();
    constexpr double kRounding = 1 - 1e-5;
    const auto least = static_cast<float>(kRounding * offers_.selector().least_over(unit));
    const Key bound = -static_cast<Key>(std::bit_cast<std::uint32_t>(least) & ~label_bits);
    const std::span<Label> others = indices_.first(find_up_to(keys, size, bound, indices_.data()));
    for (Label& index : others) index = picked[index];
    offer_all(others, counters, kNoLabel);
  }

  const RowTask& task_;
  Offers offers_;
  std::size_t places_;
  int rank_bits_;
  LazyArray<Label> picked_;
  LazyArray<Key> keys_;
  LazyArray<std::uint32_t> indices_;
  LazyArray<std::uint64_t> counts_before_;  // for each column of the row, as wide as its counters
};

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
