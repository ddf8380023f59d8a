// Whether an item survives is as good as random, so nothing here branches on it; and short
// baskets are sorted by counting, with vectors, how many labels each one exceeds.
#include "round/sieve_lane.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <utility>
#include <vector>

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "round/sieve_lane.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A loop over a basket's labels takes this many at a time, so that its end is seldom mispredicted.
// The list is padded with all ones.
constexpr std::size_t kLabelsAtOnce = 8;

// Gathers 64 baskets' bits side by side, in cache, before they go to the far-apart bitsets.
class BitsetWriter {
 public:
  BitsetWriter(const LaneTask& task, const RoundDraft& round)
      : bitsets_(round.bitsets.data()),
        stride_(round.shape.bitset_words),
        dense_(stride_ == 0 ? 0 : round.shape.second_class),
        word_(task.start.bitset_word),
        end_word_(task.end_bitset_word),
        pending_(dense_ + kSpare) {}

  // Labels that are not dense go to spare words; with only one, each would wait for the last.
  template <class LabelAt>
  HWY_INLINE void add_basket(std::size_t size, const LabelAt& label_at) {
    std::uint64_t* HWY_RESTRICT pending = pending_.data();
    const std::uint64_t bit = bit_;
    const std::size_t dense = dense_;
    for (std::size_t i = 0; i < size; ++i) {
      pending[std::min<std::size_t>(label_at(i), dense + i % kSpare)] |= bit;
    }
    end_basket();
  }

  template <class Cell>
  HWY_INLINE void add_padded(const Cell* HWY_RESTRICT labels, std::size_t size) {
    static_assert(kSpare == kLabelsAtOnce);
    std::uint64_t* HWY_RESTRICT pending = pending_.data();
    const std::uint64_t bit = bit_;
    const std::size_t dense = dense_;
    for (const Cell* end = labels + size; labels < end; labels += kSpare) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kSpare; ++i) {
        pending[std::min<std::size_t>(labels[i], dense + i)] |= bit;
      }
    }
    end_basket();
  }

  void finish() {
    while (word_ < end_word_) flush();
  }

 private:
  static constexpr std::size_t kSpare = 8;

  HWY_INLINE void end_basket() {
    bit_ <<= 1;
    if (bit_ == 0) flush();
  }

  void flush() {
    for (std::size_t label = 0; label < dense_; ++label) {
      bitsets_[label * stride_ + word_] = std::exchange(pending_[label], 0);
    }
    ++word_;
    bit_ = 1;
  }

  std::uint64_t* bitsets_;
  std::size_t stride_;
  std::size_t dense_;
  std::size_t word_;
  std::size_t end_word_;
  std::uint64_t bit_ = 1;
  std::vector<std::uint64_t> pending_;
};

template <class Cell>
class LabelSorter {
 public:
  explicit LabelSorter(Label labels) : present_(labels / 64 + 1) {}

  // `labels` are all different, and padded. A cache line past them can be read, and one more than
  // `size` may be written.
  HWY_INLINE void sort(const Cell* HWY_RESTRICT labels, std::size_t size, Cell* HWY_RESTRICT out) {
    if (size <= kShort) {
      by_ranks(labels, size, out);
    } else if (present_.size() <= 16 * size) {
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
    for (std::size_t i = 0; i < size; ++i) {
      present_[labels[i] / 64] |= std::uint64_t{1} << labels[i] % 64;
    }
    for (std::size_t word = 0; word < present_.size(); ++word) {
      for (std::uint64_t bits = std::exchange(present_[word], 0); bits != 0; bits &= bits - 1) {
        *out++ = static_cast<Cell>(64 * word + static_cast<std::size_t>(std::countr_zero(bits)));
      }
    }
  }

  std::vector<std::uint64_t> present_;
};

// Adds each basket to the lists of its rows. Every list ends in a cache line of its own, so entries
// queue here, and their lines are fetched well before they are written.
template <class Cell>
class IndexWriter {
 public:
  IndexWriter(const LaneTask& task, const RoundDraft& round)
      : cursors_(task.cursors),
        occurrences_(round.occurrences.data()),
        rows_(kQueue + round.shape.labels + kCacheLine),
        baskets_(rows_.size()) {}

  // A cache line past `rows` can be read.
  HWY_INLINE void add(const Cell* rows, std::size_t count, std::uint32_t basket) {
    constexpr std::size_t kStep = 16;
    Cell* HWY_RESTRICT queued_rows = rows_.data() + size_;
    std::uint32_t* HWY_RESTRICT queued_baskets = baskets_.data() + size_;
    for (std::size_t at = 0; at < count; at += kStep) {
      std::memcpy(queued_rows + at, rows + at, kStep * sizeof(Cell));
      std::fill_n(queued_baskets + at, kStep, basket);
    }
    size_ += count;
    if (size_ >= kQueue) flush();
  }

  void flush() {
    constexpr std::size_t kAhead = 32;
    std::uint32_t* HWY_RESTRICT cursors = cursors_;
    std::uint32_t* HWY_RESTRICT occurrences = occurrences_;
    const Cell* HWY_RESTRICT rows = rows_.data();
    const std::uint32_t* HWY_RESTRICT baskets = baskets_.data();
    const std::size_t size = std::exchange(size_, 0);
    std::fill_n(rows_.data() + size, kAhead, 0);
    for (std::size_t i = 0; i < size; ++i) {
      __builtin_prefetch(occurrences + cursors[rows[i + kAhead]], 1);
      occurrences[cursors[rows[i]]++] = baskets[i];
    }
  }

 private:
  static constexpr std::size_t kQueue = 1024;

  std::uint32_t* cursors_;
  std::uint32_t* occurrences_;
  std::vector<Cell> rows_;
  std::vector<std::uint32_t> baskets_;
  std::size_t size_ = 0;
};

template <class Cell>
class BasketSieve {
 public:
  BasketSieve(const LaneTask& task, const RoundDraft& round)
      : task_(task),
        round_(round),
        next_cell_(task.start.cell),
        kept_(round.shape.labels + kCacheLine),
        weights_(round.weights.empty() ? 0 : round.shape.labels),
        sorter_(round.shape.labels),
        index_(task, round) {}

  Stretch write(const Segment& segment, BitsetWriter& bitsets) {
    const auto begin = static_cast<std::uint32_t>(next_cell_);
    const Cell* HWY_RESTRICT labels = task_.template labels_as<Cell>();
    const ItemId first_id = task_.batch->first_id;
    const Label first_row = round_.shape.second_class;
    const Label label_count = round_.shape.labels;
    // An item alone has no pair, but an index has a place for it.
    const std::size_t least_size = round_.row_starts.empty() ? 2 : 1;
    Cell* HWY_RESTRICT kept = kept_.data();
    for (std::size_t at = 0; at < segment.words.size(); at += segment.words[at] + 1) {
      const std::span<const ItemId> ids(segment.words.data() + at + 1, segment.words[at]);
      std::size_t size = 0;
      std::size_t dense_size = 0;
      for (const ItemId id : ids) {
        const Label label = labels[id - first_id];
        kept[size] = static_cast<Cell>(label);
        size += static_cast<std::size_t>(label < label_count);
        dense_size += static_cast<std::size_t>(label < first_row);
      }
      std::fill_n(kept + size, kLabelsAtOnce, static_cast<Cell>(kNoLabel));
      if (round_.shape.bitset_words != 0) bitsets.add_padded(kept, size);
      if ((size == dense_size) | (size < least_size)) continue;
      Cell* basket = round_.template cells<Cell>() + next_cell_;
      basket[0] = static_cast<Cell>(size);
      if (task_.sorted) {
        sorter_.sort(kept, size, basket + 1);
      } else {
        copy_by_class(kept, size, dense_size, basket + 1);
      }
      if (!round_.row_starts.empty()) {
        index_.add(basket + 1 + dense_size, size - dense_size,
                   static_cast<std::uint32_t>(next_cell_));
      }
      if (segment.weights != nullptr) place_weights(ids, segment.weights + at + 1, basket);
      next_cell_ += 1 + size;
    }
    index_.flush();
    return {begin, static_cast<std::uint32_t>(next_cell_)};
  }

 private:
  HWY_INLINE void copy_by_class(const Cell* HWY_RESTRICT labels, std::size_t size,
                                std::size_t dense_size, Cell* HWY_RESTRICT out) const {
    const Label first_row = round_.shape.second_class;
    std::size_t dense = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const bool is_dense = labels[i] < first_row;
      out[is_dense ? dense : dense_size + i - dense] = labels[i];
      dense += static_cast<std::size_t>(is_dense);
    }
  }

  void place_weights(std::span<const ItemId> ids, const double* weights, const Cell* basket) {
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const Label label = task_.template labels_as<Cell>()[ids[i] - task_.batch->first_id];
      if (label < round_.shape.labels) weights_[label] = weights[i];
    }
    round_.weights[next_cell_] = weights[-1];
    for (std::size_t i = 1; i <= basket[0]; ++i) {
      round_.weights[next_cell_ + i] = weights_[basket[i]];
    }
  }

  const LaneTask& task_;
  const RoundDraft& round_;
  std::size_t next_cell_;
  std::vector<Cell> kept_;       // of the basket at hand
  std::vector<double> weights_;  // by label
  LabelSorter<Cell> sorter_;
  IndexWriter<Cell> index_;
};

template <class Cell>
void sieve_segments(const LaneTask& task, const RoundDraft& round) {
  BitsetWriter bitsets(task, round);
  BasketSieve<Cell> baskets(task, round);
  const bool all_dense = round.shape.second_class == round.shape.labels;
  const Cell* HWY_RESTRICT labels = task.labels_as<Cell>();
  const ItemId first_id = task.batch->first_id;
  for (std::size_t index = 0; index < task.batch->segments.size(); ++index) {
    const Segment& segment = task.batch->segments[index];
    if (segment.lane != task.lane) continue;
    round.stretches[index] = all_dense ? Stretch{} : baskets.write(segment, bitsets);
    if (!all_dense || round.shape.bitset_words == 0) continue;
    for (std::size_t at = 0; at < segment.words.size(); at += segment.words[at] + 1) {
      const ItemId* ids = segment.words.data() + at + 1;
      bitsets.add_basket(segment.words[at],
                         [&](std::size_t i) { return labels[ids[i] - first_id]; });
    }
  }
  bitsets.finish();
}

void sieve_lane(const LaneTask& task, const RoundDraft& round) {
  if (round.shape.narrow()) {
    sieve_segments<std::uint16_t>(task, round);
  } else {
    sieve_segments<std::uint32_t>(task, round);
  }
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

void sieve_lane(const LaneTask& task, const RoundDraft& round) {
  CROP_SIMD_DISPATCH(sieve_lane)(task, round);
}

}  // namespace crop::internal
#endif
