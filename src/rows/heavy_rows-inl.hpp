// Reads back a row with many partners: its counters are compared with the selector's least count, a
// vector at a time. Highway includes this once for each target.
#if defined(CROP_ROWS_HEAVY_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_ROWS_HEAVY_ROWS_INL
#undef CROP_ROWS_HEAVY_ROWS_INL
#else
#define CROP_ROWS_HEAVY_ROWS_INL
#endif

#include "round/cells-inl.hpp"
#include "rows/offers.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Leaves zero the row's own counter, and those of its partners.
template <class Counter>
HWY_NOINLINE void offer_heavy_row(const CountRows& order, Label row, Counter* counters,
                                  Offers& offers) {
  const Label end = order.columns_end(row);
  Label begin = 0;
  counters[row] = 0;
  for (const Band* band = order.bands.data(); begin < end; begin = band++->end) {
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
