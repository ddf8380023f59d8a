// Vector steps that the counting kernels share. Highway includes this once for each target.
#if defined(CROP_ROWS_CELLS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CROP_ROWS_CELLS_INL
#undef CROP_ROWS_CELLS_INL
#else
#define CROP_ROWS_CELLS_INL
#endif

#include <hwy/highway.h>

#include <bit>

#include "rows/row_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Cell>
constexpr std::size_t kWindow = kCacheLine / sizeof(Cell);

// A bit for each lane, the first lowest.
template <class Tag, class Mask>
HWY_INLINE std::uint64_t bits_of_mask(Tag tag, Mask mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(tag, mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

// The index of the first of a window of cells that is at least `bound`. There must be one.
template <class Cell>
HWY_INLINE std::size_t first_at_least(const Cell* cells, Cell bound) {
#if HWY_TARGET == HWY_SCALAR
  std::size_t at = 0;
  while (cells[at] < bound) ++at;
  return at;
#else
  const hn::CappedTag<Cell, kWindow<Cell>> tag;
  const hn::Repartition<std::uint8_t, decltype(tag)> bytes;
  std::uint64_t below = 0;  // a bit a byte
  for (std::size_t at = 0; at < kWindow<Cell>; at += hn::Lanes(tag)) {
    const auto less = hn::VecFromMask(tag, hn::Lt(hn::LoadU(tag, cells + at), hn::Set(tag, bound)));
    std::uint64_t bits = 0;
    hn::StoreMaskBits(bytes, hn::MaskFromVec(hn::BitCast(bytes, less)),
                      reinterpret_cast<std::uint8_t*>(&bits));
    below |= bits << (at * sizeof(Cell));
  }
  return static_cast<std::size_t>(std::countr_one(below)) / sizeof(Cell);
#endif
}

// The same in a sorted basket of any size.
template <class Cell>
HWY_INLINE std::size_t search(const Cell* cells, std::size_t size, Cell bound) {
  std::size_t begin = 0;
  while (size > kWindow<Cell>) {
    const std::size_t half = size / 2;
    begin += cells[begin + half - 1] < bound ? half : 0;
    size -= half;
  }
  return begin + first_at_least(cells + begin, bound);
}

// Copies kStep cells at a time. A long step saves branches, but may reach into a line not fetched.
template <std::size_t kStep, class Cell>
HWY_INLINE Cell* copy_run(const Cell* from, std::size_t count, Cell* to) {
  std::size_t at = 0;
  do {
    const hn::CappedTag<Cell, kStep> tag;
    for (const std::size_t end = at + kStep; at < end; at += hn::Lanes(tag)) {
      hn::StoreU(hn::LoadU(tag, from + at), tag, to + at);
    }
  } while (HWY_UNLIKELY(at < count));
  return to + count;
}

template <class Counter>
constexpr std::size_t kDrainBlock = 2 * kWindow<Counter>;

// Calls visit(column) for each counter above `cut`, and zeroes them all. It takes whole blocks, so
// the range grows to multiples of kDrainBlock.
template <class Counter, class Visit>
HWY_INLINE void drain_counters(Counter* counters, Label begin, Label end, Counter cut,
                               const Visit& visit) {
  const hn::CappedTag<Counter, kWindow<Counter>> tag;
  constexpr std::size_t kBlock = kDrainBlock<Counter>;
  for (std::size_t block = begin / kBlock * kBlock; block < end; block += kBlock) {
    auto highest = hn::Zero(tag);
    for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
      highest = hn::Max(highest, hn::Load(tag, counters + at));
    }
    if (!hn::AllFalse(tag, hn::Gt(highest, hn::Set(tag, cut)))) {
      for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
        std::uint64_t heavy = 0;
        hn::StoreMaskBits(tag, hn::Gt(hn::Load(tag, counters + at), hn::Set(tag, cut)),
                          reinterpret_cast<std::uint8_t*>(&heavy));
        for (; heavy != 0; heavy &= heavy - 1) {
          visit(static_cast<Label>(at) + static_cast<Label>(std::countr_zero(heavy)));
        }
      }
    }
    for (std::size_t at = block; at < block + kBlock; at += hn::Lanes(tag)) {
      hn::Store(hn::Zero(tag), tag, counters + at);
    }
  }
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
