// Where few items are left, the threads count their pairs outright. Baskets are short, and
// the end of each loop over one would be mispredicted, so these loops run over whole frames.
#include <algorithm>
#include <vector>

#include "base/simd.hpp"
#include "corpus/dense.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "corpus/pair_table.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

class PairTable {
 public:
  PairTable(const NarrowLabels& by_id, std::span<std::uint32_t> counts)
      : by_id_(by_id),
        label_count_(by_id.label_count),
        counts_(counts),
        cells_(kCellsAtOnce + label_count_ + kStep) {
    std::ranges::fill(counts_, 0);
  }

  void add(std::span<const std::uint32_t> words) {
    for (auto* array : {&labels_, &earlier_}) array->discard_and_fit(words.size() + kStep);
    look_up(words);
    count_pairs(drop_others(words.size()));
  }

 private:
  static constexpr std::size_t kStep = 16;
  static constexpr std::size_t kCellsAtOnce = 1024;
  static constexpr std::uint16_t kNewBasket = UINT16_MAX - 1;

  // A basket's size is looked up too, to no end but to spare a branch.
  void look_up(std::span<const std::uint32_t> words) {
    const std::uint16_t* HWY_RESTRICT table = by_id_.labels.data();
    const ItemId first_id = by_id_.first_id;
    const auto last = static_cast<ItemId>(by_id_.labels.size() - 1);
    std::uint16_t* HWY_RESTRICT next = labels_.data();
#pragma GCC unroll 4
    for (const std::uint32_t word : words) *next++ = table[std::min(word - first_id, last)];
    for (std::size_t at = 0; at < words.size(); at += words[at] + 1) labels_[at] = kNewBasket;
  }

  // Returns how many labels are left.
  std::size_t drop_others(std::size_t size) {
    std::uint16_t* HWY_RESTRICT labels = labels_.data();
    std::uint16_t* HWY_RESTRICT earlier = earlier_.data();
    const Label label_count = label_count_;
    std::size_t kept = 0;
    std::size_t in_basket = 0;
#pragma GCC unroll 4
    for (const Label label : std::span(labels, size)) {
      const auto survives = static_cast<std::size_t>(label < label_count);
      labels[kept] = static_cast<std::uint16_t>(label);
      earlier[kept] = static_cast<std::uint16_t>(in_basket);
      kept += survives;
      in_basket = (in_basket + survives) & (0 - static_cast<std::size_t>(label != kNewBasket));
    }
    return kept;
  }

  void count_pairs(std::size_t size) {
    const hn::CappedTag<std::uint32_t, kStep> tag;
    const std::uint16_t* HWY_RESTRICT labels = labels_.data();
    const std::uint16_t* HWY_RESTRICT earlier = earlier_.data();
    std::uint32_t* const cells = cells_.data();
    for (std::size_t at = 0; at < size;) {
      std::uint32_t* out = cells;
      for (; at < size && out < cells + kCellsAtOnce; out += earlier[at++]) {
        const auto own = hn::Set(tag, labels[at]);
        const std::size_t partners = earlier[at];
        std::size_t done = 0;
        do {
          for (const std::size_t end = done + kStep; done < end; done += hn::Lanes(tag)) {
            const auto other =
                hn::PromoteTo(tag, hn::LoadU(hn::Rebind<std::uint16_t, decltype(tag)>(),
                                             labels + at - partners + done));
            const auto row = hn::Max(own, other);
            const auto before = hn::ShiftRight<1>(hn::Sub(hn::Mul(row, row), row));
            hn::StoreU(hn::Add(before, hn::Min(own, other)), tag, out + done);
          }
        } while (HWY_UNLIKELY(done < partners));
      }
      std::uint32_t* HWY_RESTRICT counts = counts_.data();
#pragma GCC unroll 8
      for (const std::uint32_t cell : std::span(cells, out)) ++counts[cell];
    }
  }

  const NarrowLabels& by_id_;
  Label label_count_;
  std::span<std::uint32_t> counts_;
  std::vector<std::uint32_t> cells_;  // of the table, that are about to be counted
  LazyArray<std::uint16_t> labels_;   // of the frame at hand
  LazyArray<std::uint16_t> earlier_;  // for each of those, how many of its basket come before it
};

void fill_pair_table(std::span<const Frame> frames, const NarrowLabels& by_id,
                     std::span<std::uint32_t> table) {
  PairTable counts(by_id, table);
  for (const Frame& frame : frames) counts.add(frame.words);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

void fill_pair_table(std::span<const Frame> frames, const NarrowLabels& by_id,
                     std::span<std::uint32_t> table) {
  CROP_SIMD_DISPATCH(fill_pair_table)(frames, by_id, table);
}

}  // namespace crop::internal
#endif
