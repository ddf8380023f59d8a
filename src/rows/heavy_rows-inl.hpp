// Reads back a row with many partners: its counters are compared with the selector's least count, a
// vector at a time. Highway includes this once for each target.
#if defined(CROP_ROWS_HEAVY_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_ROWS_HEAVY_ROWS_INL
#undef CROP_ROWS_HEAVY_ROWS_INL
#else
#define CROP_ROWS_HEAVY_ROWS_INL
#endif

#include "rows/cells-inl.hpp"
#include "rows/offers.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// The highest count that so many of those added have reached. It may fall short, where that is
// high.
class CountOfPlace {
 public:
  explicit CountOfPlace(std::size_t place) : place_(place) {}

  std::uint8_t count() const { return count_; }

  // `count` is above count().
  void add(std::uint64_t count) {
    ++how_many_[std::min<std::uint64_t>(count, kHigh)];
    for (++above_; above_ >= place_ && count_ + 1 < kHigh;) above_ -= how_many_[++count_];
  }

 private:
  static constexpr std::uint8_t kHigh = 31;

  std::size_t place_;
  std::size_t above_ = 0;
  std::uint8_t count_ = 0;
  std::array<std::uint32_t, kHigh + 1> how_many_{};
};

// By a measure, a partner loses to each rarer one that has its count. So from the rarest on, it
// must have more than the last of the places.
template <class Counter>
HWY_INLINE void offer_rarest_first(const RowTask& task, Counter* counters, Offers& offers) {
  const hn::CappedTag<Counter, kWindow<Counter>> tag;
  CountOfPlace last(offers.selector().places_in_a_row());
  for (std::size_t band = task.labels.bands.size(); band-- > 0;) {
    Counter cut =
        std::max<Counter>(offers.cut<Counter>(task.labels.bands[band].least_total), last.count());
    const Label begin = band == 0 ? 0 : task.labels.bands[band - 1].end;
    for (Label at = task.labels.bands[band].end; at > begin;) {
      at -= hn::Lanes(tag);
      std::uint64_t heavy =
          bits_of_mask(tag, hn::Gt(hn::Load(tag, counters + at), hn::Set(tag, cut)));
      while (HWY_UNLIKELY(heavy != 0)) {
        const auto lane = static_cast<Label>(std::bit_width(heavy) - 1);
        heavy ^= std::uint64_t{1} << lane;
        if (counters[at + lane] <= cut) continue;
        offers.add(at + lane, counters[at + lane]);
        last.add(counters[at + lane]);
        cut = std::max<Counter>(cut, last.count());
      }
      hn::Store(hn::Zero(tag), tag, counters + at);
    }
    offers.flush();
  }
}

// Leaves zero the row's own counter, and those of its partners.
template <class Counter>
HWY_NOINLINE void offer_heavy_row(const RowTask& task, Label row, Counter* counters,
                                  Offers& offers) {
  const Label end = task.columns_end(row);
  Label begin = 0;
  counters[row] = 0;
  offers.take_watched(counters);
  if (offers.selector().places_in_a_row() != 0 && !task.question.ranks_partners_by_count()) {
    return offer_rarest_first(task, counters, offers);
  }
  for (const Band* band = task.labels.bands.data(); begin < end; begin = band++->end) {
    drain_counters(counters, begin, std::min(band->end, end),
                   offers.cut<Counter>(band->least_total), [&](Label column) HWY_ATTR {
                     if (column < end) offers.add(column, counters[column]);
                   });
    offers.flush();
  }
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
