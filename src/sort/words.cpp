// Each step spreads a range over buckets by where one word lies between its least and greatest
// value there. Bits that the records share are so skipped, however the words are packed.
#include "sort/words.hpp"

#include <atomic>
#include <bit>
#include <numeric>
#include <utility>
#include <vector>

namespace crop::internal {
namespace {

constexpr std::size_t kFewRecords = 16;  // an insertion sort is quicker for these
// A range of this size goes through a second buffer, and both stay in cache.
constexpr std::size_t kScratchBytes = 128 * kKiB;
constexpr int kMostScratchBits = 12;
constexpr int kInPlaceBits = 8;

template <std::size_t kWords>
class RadixSorter {
 public:
  using Record = Words<kWords>;

  // The records agree in all words before `word`.
  void sort(std::span<Record> records, std::size_t word, ThreadPool* pool) {
    if (records.size() <= kFewRecords) return insertion_sort(records);
    const bool small = records.size_bytes() <= kScratchBytes;
    const int bits =
        small ? std::min<int>(std::bit_width(records.size()), kMostScratchBits) : kInPlaceBits;
    const Digit digit = first_digit(records, word, bits);
    if (digit.word == kWords) return;
    if (small) return sort_through_scratch(records, digit);
    if (!is_top_heavy(records, digit)) return sort_in_place(records, digit, pool);
    sort_in_place(records, DigitFromTop(digit), pool);
  }

 private:
  struct Digit {
    std::size_t word;  // kWords if the records are all equal
    std::uint64_t least = 0;
    std::uint64_t most = 0;
    int shift = 0;
    std::size_t values = 0;

    std::size_t of(const Record& record) const {
      return (record[kWords == 1 ? 0 : word] - least) >> shift;
    }
  };

  // Most keys of a ranking have one of the lowest counts, and crowd into a Digit's last value. This
  // one goes by the first bits of their distance from there, as a floating-point number would.
  struct DigitFromTop {
    static constexpr int kBits = 3;
    static constexpr std::size_t kMostValues = 64 << kBits;

    explicit DigitFromTop(const Digit& even)
        : word(even.word), most(even.most), values(scale(even.most - even.least) + 1) {}

    static std::size_t scale(std::uint64_t distance) {
      const auto shift = static_cast<std::size_t>(std::bit_width(distance >> kBits | 1) - 1);
      return (shift << kBits) + (distance >> shift);
    }
    std::size_t of(const Record& record) const {
      return values - 1 - scale(most - record[kWords == 1 ? 0 : word]);
    }

    std::size_t word;
    std::uint64_t most;
    std::size_t values;
  };

  static bool is_top_heavy(std::span<const Record> records, const Digit& digit) {
    constexpr std::size_t kSample = 64;
    std::size_t on_top = 0;
    for (std::size_t i = 0; i < kSample; ++i) {
      on_top += digit.of(records[i * (records.size() / kSample)]) + 2 >= digit.values ? 1 : 0;
    }
    return 2 * on_top > kSample;
  }

  static Digit first_digit(std::span<const Record> records, std::size_t word, int bits) {
    for (; word < kWords; ++word) {
      std::uint64_t least = UINT64_MAX;
      std::uint64_t most = 0;
      for (const Record& record : records) {
        least = std::min(least, record[word]);
        most = std::max(most, record[word]);
      }
      if (least == most) continue;
      const int shift = std::max(static_cast<int>(std::bit_width(most - least)) - bits, 0);
      return {word, least, most, shift, ((most - least) >> shift) + 1};
    }
    return {word};
  }

  static void insertion_sort(std::span<Record> records) {
    for (std::size_t next = 1; next < records.size(); ++next) {
      const Record record = records[next];
      std::size_t at = next;
      for (; at > 0 && WordsBefore()(record, records[at - 1]); --at) records[at] = records[at - 1];
      records[at] = record;
    }
  }

  void sort_through_scratch(std::span<Record> records, const Digit digit) {
    std::array<std::uint16_t, (1 << kMostScratchBits) + 1> ends;
    std::fill_n(ends.begin(), digit.values + 1, 0);
    if (scratch_.size() < records.size()) scratch_.resize(records.size());
    std::ranges::copy(records, scratch_.begin());
    for (const Record& record : records) ++ends[digit.of(record) + 1];
    const bool has_crowd = *std::max_element(&ends[1], &ends[1] + digit.values) > kFewRecords;
    std::partial_sum(ends.begin(), ends.begin() + digit.values, ends.begin());
    for (const Record& record : std::span(scratch_).first(records.size())) {
      records[ends[digit.of(record)]++] = record;
    }
    for (std::size_t value = 0, begin = 0; has_crowd && value < digit.values;
         begin = ends[value++]) {
      const std::size_t size = ends[value] - begin;
      if (size > kFewRecords) sort(records.subspan(begin, size), digit.word, nullptr);
    }
    insertion_sort(records);
  }

  template <class AnyDigit>
  void sort_in_place(std::span<Record> records, const AnyDigit digit, ThreadPool* pool) {
    std::array<std::size_t, DigitFromTop::kMostValues + 1> starts{};
    for (const Record& record : records) ++starts[digit.of(record) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    // Each swap settles one record. Sweeping on, in place of following the record that came back,
    // lets the cache misses overlap.
    auto unsettled = starts;
    for (bool moved = true; std::exchange(moved, false);) {
      for (std::size_t value = 0; value < digit.values; ++value) {
        for (std::size_t at = unsettled[value]; at < starts[value + 1]; ++at) {
          std::swap(records[at], records[unsettled[digit.of(records[at])]++]);
          moved = true;
        }
      }
    }
    std::atomic<std::size_t> next = 0;
    const auto sort_buckets = [&](RadixSorter& sorter) {
      for (std::size_t value = next++; value < digit.values; value = next++) {
        sorter.sort(records.subspan(starts[value], starts[value + 1] - starts[value]), digit.word,
                    nullptr);
      }
    };
    if (pool == nullptr) return sort_buckets(*this);
    pool->run(records.size_bytes() / kScratchBytes, [&](std::size_t /*thread*/) {
      RadixSorter sorter;
      sort_buckets(sorter);
    });
  }

  std::vector<Record> scratch_;
};

}  // namespace

template <std::size_t kWords>
void sort_words(std::span<Words<kWords>> records, ThreadPool* pool) {
  if (!std::ranges::is_sorted(records, WordsBefore())) RadixSorter<kWords>().sort(records, 0, pool);
}

template void sort_words(std::span<Words<1>>, ThreadPool*);
template void sort_words(std::span<Words<2>>, ThreadPool*);
template void sort_words(std::span<Words<3>>, ThreadPool*);
template void sort_words(std::span<Words<kMostWords>>, ThreadPool*);
template void sort_words(std::span<Words<kWideWords>>, ThreadPool*);

}  // namespace crop::internal
