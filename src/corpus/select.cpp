// Most baskets fit one vector, so these loops take a basket at a time with no end to mispredict.
#include "corpus/select.hpp"

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "corpus/select.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::uint32_t, kSelectLanes>;

HWY_INLINE auto load_labels(const std::uint32_t* cells) { return hn::LoadU(Tag(), cells); }
HWY_INLINE auto load_labels(const std::uint16_t* cells) {
  return hn::PromoteTo(Tag(), hn::LoadU(hn::Rebind<std::uint16_t, Tag>(), cells));
}

std::size_t select_labels(std::span<const std::uint32_t> words, const std::uint32_t* labels,
                          const Selection& selection, std::uint32_t* out) {
  const Tag tag;
  const auto first_wanted = hn::Set(tag, selection.wanted.begin);
  const auto wanted = hn::Set(tag, selection.wanted.size());
  const auto partners_end = hn::Set(tag, selection.partners_end);
  const std::size_t least_items = selection.least_items;
  std::size_t size = 0;
  for (std::size_t at = 0, end = 0; at < words.size(); at = end) {
    end = at + 1 + words[at];
    std::size_t next = size + 1;
    bool any_wanted = false;
    for (++at; at < end; at += hn::Lanes(tag)) {
      const auto lanes = load_labels(labels + at);
      const auto is_own = hn::FirstN(tag, std::min(end - at, kSelectLanes));
      const auto is_wanted = hn::And(is_own, hn::Lt(hn::Sub(lanes, first_wanted), wanted));
      const auto is_kept = hn::Or(is_wanted, hn::And(is_own, hn::Lt(lanes, partners_end)));
      any_wanted |= !hn::AllFalse(tag, is_wanted);
      hn::StoreU(hn::Compress(lanes, is_kept), tag, out + next);
      next += hn::CountTrue(tag, is_kept);
    }
    const std::size_t items = next - size - 1;
    out[size] = static_cast<std::uint32_t>(items);
    size += (items + 1) * static_cast<std::size_t>(any_wanted & (items >= least_items));
  }
  return size;
}

template <class Cell>
HWY_INLINE std::size_t find_rows_as(const Cell* cells, Range& baskets, Range rows,
                                    const FoundRows& found) {
  const Tag tag;
  const auto first_row = hn::Set(tag, rows.begin);
  const auto row_count = hn::Set(tag, rows.size());
  const FoundRows room = found;  // copies, which no store can change
  Range left = baskets;
  std::size_t size = 0;
  while (left.begin < left.end && size < room.enough) {
    const auto basket = hn::Set(tag, left.begin);
    const std::size_t end = std::size_t{left.begin} + 1 + cells[left.begin];
    for (std::size_t at = left.begin + 1; at < end; at += hn::Lanes(tag)) {
      const auto indices = hn::Sub(load_labels(cells + at), first_row);
      const auto is_row =
          hn::And(hn::FirstN(tag, std::min(end - at, kSelectLanes)), hn::Lt(indices, row_count));
      hn::StoreU(hn::Compress(indices, is_row), tag, room.indices + size);
      hn::StoreU(basket, tag, room.baskets + size);
      size += hn::CountTrue(tag, is_row);
    }
    left.begin = static_cast<std::uint32_t>(end);
  }
  baskets = left;
  return size;
}

std::size_t find_narrow_rows(const std::uint16_t* cells, Range& baskets, Range rows,
                             const FoundRows& found) {
  return find_rows_as(cells, baskets, rows, found);
}

std::size_t find_wide_rows(const std::uint32_t* cells, Range& baskets, Range rows,
                           const FoundRows& found) {
  return find_rows_as(cells, baskets, rows, found);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::size_t select_labels(std::span<const std::uint32_t> words, const std::uint32_t* labels,
                          const Selection& selection, std::uint32_t* out) {
  return CROP_SIMD_DISPATCH(select_labels)(words, labels, selection, out);
}

std::size_t find_rows(const std::uint16_t* cells, Range& baskets, Range rows,
                      const FoundRows& found) {
  return CROP_SIMD_DISPATCH(find_narrow_rows)(cells, baskets, rows, found);
}

std::size_t find_rows(const std::uint32_t* cells, Range& baskets, Range rows,
                      const FoundRows& found) {
  return CROP_SIMD_DISPATCH(find_wide_rows)(cells, baskets, rows, found);
}

}  // namespace crop::internal
#endif
