// Sums a row of weighted terms (Gustavson's method), in stream order, so that a sum is the same
// however the rows are divided. The sum of its terms' magnitudes bounds its rounding error.
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "answer/rounding.hpp"
#include "base/simd.hpp"
#include "rows/row_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rows/row_sums.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

#include "rows/lowest_keys-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Of positive terms, which are their own magnitudes.
struct PlainSum {
  double sum;

  HWY_INLINE void add(double factor, double value) { sum += factor * value; }
  double value() const { return sum; }
  double error(std::size_t terms, bool are_whole) const {
    return rounding_error(sum, terms, are_whole);
  }
  // Bounds its magnitude, and is 0 until it is touched.
  HWY_INLINE double reach(double /*roundoff*/) const { return sum; }
};

struct SignedSum {
  double sum;
  double sizes;

  HWY_INLINE void add(double factor, double value) {
    sum += factor * value;
    sizes += std::max(std::abs(factor * value), std::numeric_limits<double>::min());
  }
  double value() const { return sum; }
  double error(std::size_t terms, bool are_whole) const {
    return rounding_error(sizes, terms, are_whole);
  }
  HWY_INLINE double reach(double roundoff) const { return std::abs(sum) + roundoff * sizes; }
};

// Of whole numbers so large that in doubles they could cancel down to their rounding errors.
struct WholeSum {
  __int128_t sum;

  HWY_INLINE void add(double factor, double value) {
    sum += __int128_t{static_cast<std::int64_t>(factor)} * static_cast<std::int64_t>(value);
  }
  double value() const { return static_cast<double>(sum); }
  double error(std::size_t /*terms*/, bool /*are_whole*/) const {
    const bool is_exact = static_cast<__int128_t>(value()) == sum;
    return is_exact ? 0 : std::abs(value()) * std::numeric_limits<double>::epsilon();
  }
  HWY_INLINE double reach(double /*roundoff*/) const { return sum == 0 ? 0 : std::abs(value()); }

  static bool suits(const Labels& labels) {
    const ValueFacts& values = labels.values;
    const double factor = values.largest * values.most_times;
    const double most = factor * values.largest * std::ranges::max(labels.counts);
    return values.are_whole && factor < kExactIntegerLimit && most >= kExactIntegerLimit &&
           most < 0x1p126;
  }
};

template <class Cell, class Sum>
class SumKernel final : public RowKernel {
 public:
  SumKernel(const RowTask& task, Selector& selector)
      : task_(task),
        selector_(selector),
        cells_(task.block.cells<Cell>()),
        width_(round_up(task.columns_width(), kBandStep)),
        places_(selector.places_in_a_row() <= kKeyLanes ? selector.places_in_a_row() : 0),
        sums_(width_) {}

  std::uint64_t count_and_offer(std::size_t at) override {
    const std::span<const ValueVisit> visits = task_.block.visits_of<ValueVisit>(at);
    constexpr std::size_t kSumsPerTerm = 6;  // scanned in the time that reading one back takes
    Sum* HWY_RESTRICT sums = sums_.data();
    const std::uint64_t terms = add(visits, sums);
    begin_offers(task_.block.rows[at], sums);
    if (terms * kSumsPerTerm > width_) {
      scan(sums);
    } else {
      read_back(visits, sums);
    }
    flush();
    return terms;
  }

  std::uint64_t count_piece(std::size_t at, std::byte* kept) override {
    return add(task_.block.visits_of<ValueVisit>(at), reinterpret_cast<Sum*>(kept));
  }

  void offer_kept(Label row, std::byte* kept) override {
    begin_offers(row, reinterpret_cast<Sum*>(kept));
    scan(reinterpret_cast<Sum*>(kept));
    flush();
  }

 private:
  static constexpr std::size_t kMostListed = 512;

  HWY_NOINLINE std::uint64_t add(std::span<const ValueVisit> visits, Sum* HWY_RESTRICT sums) const {
    constexpr std::size_t kLine = kCacheLine / sizeof(double);
    constexpr std::size_t kLinesAhead = 48;
    static_assert(kLinesAhead < Block::kVisitsAhead);  // as each visit takes at least one
    const Cell* HWY_RESTRICT cells = cells_;
    const double* HWY_RESTRICT weights = task_.block.weights.data();
    // It runs ahead by a fixed number of lines, however long the baskets are.
    const ValueVisit* ahead = visits.data();
    std::size_t place = ahead->partners.begin;
    const auto fetch_line = [&]() __attribute__((always_inline)) {
      fetch_ahead(cells + place);
      fetch_ahead(weights + place);
      if ((place += kLine) < ahead->partners.end) return;
      fetch_ahead(cells + ahead->partners.end);
      fetch_ahead(weights + ahead->partners.end);
      place = (++ahead)->partners.begin;
    };
    for (std::size_t line = 0; line < kLinesAhead; ++line) fetch_line();
    std::uint64_t terms = 0;
    for (const ValueVisit& visit : visits) {
      const auto [begin, end] = visit.partners;
      const double factor = visit.factor;
      std::size_t at = begin;
      for (fetch_line(); at + kLine < end; fetch_line()) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kLine; ++i, ++at) sums[cells[at]].add(factor, weights[at]);
      }
      for (; at < end; ++at) sums[cells[at]].add(factor, weights[at]);
      terms += end - begin;
    }
    return terms;
  }

  // These two leave the sums zero.
  HWY_NOINLINE void read_back(std::span<const ValueVisit> visits, Sum* HWY_RESTRICT sums) {
    const double roundoff = roundoff_;
    double least = least_;
    std::size_t size = 0;
    for (const ValueVisit& visit : visits) {
      for (const Cell column :
           std::span(cells_ + visit.partners.begin, cells_ + visit.partners.end)) {
        const Sum sum = std::exchange(sums[column], {});
        listed_columns_[size] = column;
        listed_sums_[size] = sum;
        size += sum.reach(roundoff) < least ? 0 : 1;
        if (HWY_LIKELY(size < kMostListed)) continue;
        consider_listed(std::exchange(size, 0));
        least = least_;
      }
    }
    consider_listed(size);
  }

  // Where the selector has only a few places, the heaviest go first, and spare it most others.
  HWY_NOINLINE void consider_listed(std::size_t size) {
    if (places_ != 0) {
      std::array<Key, kMostListed + 2 * kKeyLanes> keys;
      std::array<std::uint32_t, kMostListed + 2 * kKeyLanes> heaviest;
      for (std::size_t at = 0; at < size; ++at) {
        const auto bits = std::bit_cast<std::uint64_t>(listed_sums_[at].reach(0)) << 1 >> 33;
        keys[at] = -static_cast<Key>(bits / kMostListed * kMostListed + at);
      }
      const std::size_t found = find_lowest(keys.data(), size, places_, heaviest.data());
      for (const std::uint32_t at : std::span(heaviest).first(found))
        consider(listed_columns_[at], std::exchange(listed_sums_[at], {}));
      flush();
    }
    for (std::size_t at = 0; at < size; ++at) consider(listed_columns_[at], listed_sums_[at]);
    flush();
  }

  HWY_NOINLINE void scan(Sum* HWY_RESTRICT sums) {
    constexpr std::size_t kBlock = 32;
    const Band* band = task_.labels.bands.data();
    for (std::size_t block = 0, band_end = 0; block < width_; block += kBlock) {
      if (block == band_end) {
        least_total_ = band->least_total;
        band_end = band++->end;
        flush();
      }
      const double roundoff = roundoff_;
      const double least = least_;
      std::uint64_t light = 0;
      for (std::size_t at = 0; at < kBlock; ++at) {
        light += sums[block + at].reach(roundoff) < least ? 1 : 0;
      }
      for (std::size_t at = block; light < kBlock && block < end_ && at < block + kBlock; ++at) {
        consider(static_cast<Label>(at), sums[at]);
      }
      const hwy::HWY_NAMESPACE::CappedTag<double, kBlock> tag;
      for (std::size_t at = 0; at < kBlock * sizeof(Sum) / sizeof(double); at += Lanes(tag)) {
        Store(Zero(tag), tag, reinterpret_cast<double*>(sums + block) + at);
      }
    }
  }

  void begin_offers(Label row, Sum* sums) {
    if (task_.labels.columns != Columns::kFirstClass) sums[row] = {};
    end_ = task_.columns_end(row);
    least_total_ = 0;
    terms_ = static_cast<std::size_t>(task_.labels.counts[row]);
    roundoff_ = 2 * static_cast<double>(terms_ + 6) * std::numeric_limits<double>::epsilon();
    slack_ = static_cast<double>(terms_) * task_.labels.values.term_error();
    for (const Label column : selector_.watched()) {
      const Sum sum = std::exchange(sums[column], {});
      if (sum.reach(1) != 0) offer(column, sum);
    }
    flush();
  }

  // A sum that has overflowed is not less than anything, and so gets its error.
  HWY_INLINE void consider(Label column, const Sum& sum) {
    if (HWY_LIKELY(sum.reach(roundoff_) < least_) || column >= end_) return;
    offer(column, sum);
  }

  void offer(Label column, const Sum& sum) {
    partners_[size_++] = {column, sum.value(),
                          sum.error(terms_, task_.labels.values.are_whole) + slack_};
    if (size_ == partners_.size()) flush();
  }

  // Asks for the least anew, and lowers it by all that rounding_error() could add to a sum.
  HWY_NOINLINE void flush() {
    using Limits = std::numeric_limits<double>;
    selector_.offer({partners_.data(), std::exchange(size_, 0)});
    const double underflow = 2 * static_cast<double>(terms_ + 6) * Limits::min();
    least_ = std::max(selector_.least(least_total_) * (1 - roundoff_) - underflow - slack_,
                      Limits::denorm_min());
  }

  const RowTask& task_;
  Selector& selector_;
  const Cell* cells_;
  std::size_t width_;
  std::size_t places_;
  LazyArray<Sum> sums_;  // by column; all zero between rows

  // Of the row at hand.
  std::size_t terms_ = 0;   // the most that a sum can have
  Label end_ = 0;           // of its partners
  double least_total_ = 0;  // of those at hand
  double roundoff_ = 0;
  double slack_ = 0;
  double least_ = 0;
  std::size_t size_ = 0;
  std::array<Partner, 16> partners_;
  std::array<Cell, kMostListed> listed_columns_;
  std::array<Sum, kMostListed> listed_sums_;
};

template <class Cell>
std::unique_ptr<RowKernel> make_sum_kernel_of(const RowTask& task, Selector& selector) {
  if (task.labels.values.are_positive())
    return std::make_unique<SumKernel<Cell, PlainSum>>(task, selector);
  if (WholeSum::suits(task.labels))
    return std::make_unique<SumKernel<Cell, WholeSum>>(task, selector);
  return std::make_unique<SumKernel<Cell, SignedSum>>(task, selector);
}

std::unique_ptr<RowKernel> make_sum_kernel(const RowTask& task, Selector& selector) {
  return task.labels.are_narrow() ? make_sum_kernel_of<std::uint16_t>(task, selector)
                                  : make_sum_kernel_of<std::uint32_t>(task, selector);
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

std::unique_ptr<RowKernel> make_sum_kernel(const RowTask& task, Selector& selector) {
  return CROP_SIMD_DISPATCH(make_sum_kernel)(task, selector);
}

}  // namespace crop::internal
#endif
