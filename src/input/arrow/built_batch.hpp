// Arrow columns made of a caller's own values, one by one.
#pragma once

#include <cstdint>
#include <ctime>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "input/arrow/table_feed.hpp"

namespace crop::internal {

// It holds integers until the first text comes, and then their digits.
class ColumnBuilder {
 public:
  // These add to the row at hand.
  void add(std::int64_t number) {
    has_numbers_ = true;
    if (has_text_) return add(std::string_view(std::to_string(number)));
    numbers_.push_back(number);
  }
  void add(std::string_view text);
  // For an integer beyond 64 bits.
  void add_digits(std::string_view digits) {
    has_numbers_ = true;
    add(digits);
  }
  void add_null();
  void end_row() { row_ends_.push_back(static_cast<std::int64_t>(values())); }

  std::size_t rows() const { return row_ends_.size() - 1; }
  std::size_t values() const { return numbers_.size() - (has_text_ ? 1 : 0); }
  // Whether the rows so far are worth handing over.
  bool is_full() const { return values() + rows() + text_.size() / 16 >= kFull; }

  // These last while the builder stays as it is. The second is for one value in each row.
  ArrowColumn as_lists();
  ArrowColumn as_values();

 private:
  static constexpr std::size_t kFull = 1 << 16;

  std::vector<std::int64_t> row_ends_{0};
  std::vector<std::int64_t> numbers_;  // or the offsets in the text
  bool has_numbers_ = false;
  bool has_text_ = false;
  std::vector<std::uint8_t> validity_;
  std::string text_;
  const void* text_buffer_ = nullptr;
};

// Ends a batch whose rows come slowly, so that reports on the way and a stop are not held up.
class BatchTimer {
 public:
  bool is_due() const { return now() - start_ > kLongestMilliseconds; }

 private:
  static constexpr std::int64_t kLongestMilliseconds = 50;

  // The coarse clock is cheap enough to read for each row.
  static std::int64_t now() {
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    return time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  }

  std::int64_t start_ = now();
};

// A basket for each list of the column.
ArrowBatch batch_of_baskets(ArrowColumn lists, std::shared_ptr<const void> owner);

}  // namespace crop::internal
