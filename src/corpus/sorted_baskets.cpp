// A basket that fits a vector is sorted within it. Longer ones are sorted by counting, with
// vectors, how many labels each one exceeds.
#include <algorithm>
#include <bit>
#include <vector>

#include "base/simd.hpp"
#include "corpus/block.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "corpus/sorted_baskets.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A loop over a basket's labels takes this many at a time, so that its end is seldom mispredicted.
// The list is padded with all ones.
constexpr std::size_t kLabelsAtOnce = 8;

using WideTag = hn::CappedTag<Label, 16>;

// Highway's Iota() goes through the stack, and stalls.
template <class Tag>
HWY_INLINE hn::Vec<Tag> lane_numbers(Tag tag) {
  static constexpr std::array<Label, 16> kNumbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                  8, 9, 10, 11, 12, 13, 14, 15};
  return hn::LoadU(tag, kNumbers.data());
}

// Batcher's bitonic network, which has no branch to mispredict.
HWY_INLINE hn::Vec<WideTag> sort_lanes(hn::Vec<WideTag> lanes) {
  const WideTag tag;
  const auto own = lane_numbers(tag);
#pragma GCC unroll 4
  for (Label run = 2; run <= hn::MaxLanes(tag); run *= 2) {
#pragma GCC unroll 4
    for (Label gap = run / 2; gap > 0; gap /= 2) {
      const auto other = hn::Xor(own, hn::Set(tag, gap == run / 2 ? run - 1 : gap));
      const auto met = hn::TableLookupLanes(lanes, hn::IndicesFromVec(tag, other));
      lanes = hn::IfThenElse(hn::TestBit(own, hn::Set(tag, gap)), hn::Max(lanes, met),
                             hn::Min(lanes, met));
    }
  }
  return lanes;
}

// Of the labels from `first` on, with the highest Cell past the basket's end.
template <class Cell, class Tag>
HWY_INLINE hn::Vec<Tag> load_padded(Tag tag, const Label* header, Label first) {
  return hn::IfThenElse(hn::Lt(lane_numbers(tag), hn::Set(tag, *header - std::min(first, *header))),
                        hn::LoadU(tag, header + 1 + first),
                        hn::Set(tag, std::numeric_limits<Cell>::max()));
}

template <class Tag, class Cell>
HWY_INLINE void store_cells(Tag tag, hn::Vec<Tag> lanes, Cell* cells) {
  if constexpr (sizeof(Cell) == sizeof(Label)) {
    hn::StoreU(lanes, tag, cells);
  } else {
    const hn::Rebind<Cell, Tag> narrow;
    hn::StoreU(hn::DemoteTo(narrow, hn::BitCast(hn::RebindToSigned<Tag>(), lanes)), narrow, cells);
  }
}

template <class Cell>
class LabelSorter {
 public:
  explicit LabelSorter(Label labels) : bitmap_words_(labels / 64 + 1) {}

  // `labels` are all different, and padded. A cache line past them can be read, and one more than
  // `size` may be written.
  HWY_INLINE void sort(const Cell* HWY_RESTRICT labels, std::size_t size, Cell* HWY_RESTRICT out) {
    if (size <= kShort) {
      by_ranks(labels, size, out);
    } else if (bitmap_words_ <= 16 * size) {
      by_bitmap(labels, size, out);
    } else {
      std::sort(out, std::copy_n(labels, size, out));
    }
  }

 private:
  static constexpr std::size_t kShort = HWY_TARGET == HWY_SCALAR ? 8 : 96;

  HWY_INLINE void by_ranks(const Cell* HWY_RESTRICT labels, std::size_t size,
                           Cell* HWY_RESTRICT out) {
    const hn::CappedTag<Cell, 32 / sizeof(Cell)> tag;
    const std::size_t lanes = hn::Lanes(tag);
    HWY_ALIGN std::array<Cell, kShort + 32> ranks;
    for (std::size_t at = 0; at < round_up(size, kLabelsAtOnce); at += 2 * lanes) {
      const auto first = hn::LoadU(tag, labels + at);
      const auto second = hn::LoadU(tag, labels + at + lanes);
      auto first_ranks = hn::Zero(tag);
      auto second_ranks = hn::Zero(tag);
      for (std::size_t step = 0; step < size; step += kLabelsAtOnce) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kLabelsAtOnce; ++i) {
          const auto other = hn::Set(tag, labels[step + i]);
          first_ranks = hn::Sub(first_ranks, hn::VecFromMask(tag, hn::Gt(first, other)));
          second_ranks = hn::Sub(second_ranks, hn::VecFromMask(tag, hn::Gt(second, other)));
        }
      }
      hn::StoreU(first_ranks, tag, &ranks[at]);
      hn::StoreU(second_ranks, tag, &ranks[at + lanes]);
    }
    for (std::size_t step = 0; step < size; step += kLabelsAtOnce) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kLabelsAtOnce; ++i) out[ranks[step + i]] = labels[step + i];
    }
  }

  void by_bitmap(const Cell* labels, std::size_t size, Cell* out) {
    present_.resize(bitmap_words_);
    for (std::size_t i = 0; i < size; ++i) {
      present_[labels[i] / 64] |= std::uint64_t{1} << labels[i] % 64;
    }
    for (std::size_t word = 0; word < present_.size(); ++word) {
      for (std::uint64_t bits = std::exchange(present_[word], 0); bits != 0; bits &= bits - 1) {
        *out++ = static_cast<Cell>(64 * word + static_cast<std::size_t>(std::countr_zero(bits)));
      }
    }
  }

  std::size_t bitmap_words_;
  std::vector<std::uint64_t> present_;
};

template <class Cell>
void sort_with_weights(const Frame& frame, Cell* cells, double* weights) {
  std::vector<std::pair<Label, double>> items;
  frame.for_each_basket([&](std::span<const Label> basket, std::size_t start) {
    cells[start - 1] = static_cast<Cell>(basket.size());
    weights[start - 1] = frame.weight_at(start);
    items.clear();
    for (const Label label : basket) items.emplace_back(label, frame.weights[start + items.size()]);
    std::ranges::sort(items);
    for (const auto& [label, weight] : items) {
      cells[start] = static_cast<Cell>(label);
      weights[start++] = weight;
    }
  });
}

template <class Cell>
void sort_baskets(const Frame& frame, Label labels, Cell* HWY_RESTRICT cells, double* weights,
                  FrameBuffer& scratch) {
  if (weights != nullptr) return sort_with_weights(frame, cells, weights);
  const std::span<const Label> words = frame.words;
  scratch.fit(words.size() + 2 * kCacheLine, false);
  auto* HWY_RESTRICT padded = reinterpret_cast<Cell*>(scratch.words.data());
  const hn::CappedTag<Label, kLabelsAtOnce> tag;
  const WideTag wide;
  LabelSorter<Cell> sorter(labels);
  for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
    const std::size_t size = words[at];
    cells[at] = static_cast<Cell>(size);
    if (size <= hn::Lanes(wide) && at + hn::Lanes(wide) <= words.size()) {
      store_cells(wide, sort_lanes(load_padded<Cell>(wide, &words[at], 0)), cells + at + 1);
      continue;
    }
    for (Label i = 0; i < round_up(size, kLabelsAtOnce); i += hn::Lanes(tag))
      store_cells(tag, load_padded<Cell>(tag, &words[at], i), padded + i);
    sorter.sort(padded, size, cells + at + 1);
  }
}

void write_sorted(const Frame& frame, const Labels& labels, std::byte* cells, double* weights,
                  FrameBuffer& scratch) {
  if (labels.are_narrow()) {
    sort_baskets(frame, labels.size(), reinterpret_cast<std::uint16_t*>(cells), weights, scratch);
  } else {
    sort_baskets(frame, labels.size(), reinterpret_cast<Label*>(cells), weights, scratch);
  }
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

void write_sorted(const Frame& frame, const Labels& labels, std::byte* cells, double* weights,
                  FrameBuffer& scratch) {
  CROP_SIMD_DISPATCH(write_sorted)(frame, labels, cells, weights, scratch);
}

}  // namespace crop::internal
#endif
