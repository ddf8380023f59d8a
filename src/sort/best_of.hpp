// Keeps the first few of a stream of values, in room for about twice that many.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace crop::internal {

template <class T, class Before = std::less<>>
class BestOf {
 public:
  // `keep` is at least 1.
  explicit BestOf(std::size_t keep) : keep_(keep) {}

  // Only what comes before the bar can still be kept.
  const std::optional<T>& bar() const { return bar_; }
  bool admits(const T& value) const { return !bar_ || Before()(value, *bar_); }

  // Forgets all values, and starts from a bar that is known from elsewhere.
  void reset(const std::optional<T>& bar = std::nullopt) {
    values_.clear();
    bar_ = bar;
  }

  // Requires admits(value). Calls lose(other) for each value that this pushes out, and returns
  // whether the bar has moved.
  template <class Lose>
  bool add(const T& value, const Lose& lose) {
    if (keep_ > kKeptInOrder) {
      values_.push_back(value);
      return values_.size() >= (bar_ ? 2 * keep_ : keep_) && prune(lose);
    }
    if (values_.size() == keep_) {
      lose(values_.back());
    } else {
      values_.emplace_back();
    }
    T* at = &values_.back();
    for (; at != values_.data() && Before()(value, at[-1]); --at) *at = at[-1];
    *at = value;
    if (values_.size() < keep_) return false;
    bar_ = values_.back();
    return true;
  }

  // The values that are kept, in any order.
  template <class Lose>
  std::span<const T> kept(const Lose& lose) {
    if (keep_ > kKeptInOrder) prune(lose);
    return values_;
  }

  // The same, in order.
  template <class Lose>
  std::span<const T> best(const Lose& lose) {
    kept(lose);
    if (keep_ > kKeptInOrder) std::ranges::sort(values_, Before());
    return values_;
  }

  // For callers that have no interest in the losers.
  void offer(const T& value) {
    if (admits(value)) add(value, [](const T&) {});
  }
  std::span<const T> kept() {
    return kept([](const T&) {});
  }
  // The last to be kept, if there have been that many.
  std::optional<T> last() {
    kept();
    return bar_;
  }

 private:
  // Up to this many are kept sorted, which keeps the bar exact.
  static constexpr std::size_t kKeptInOrder = 32;

  template <class Lose>
  bool prune(const Lose& lose) {
    if (values_.size() < keep_) return false;
    const auto last = values_.begin() + static_cast<std::ptrdiff_t>(keep_ - 1);
    std::nth_element(values_.begin(), last, values_.end(), Before());
    std::for_each(last + 1, values_.end(), lose);
    values_.resize(keep_);
    bar_ = values_.back();
    return true;
  }

  std::size_t keep_;
  std::vector<T> values_;
  std::optional<T> bar_;
};

}  // namespace crop::internal
