// An array that grows at its end: in memory while there is room, and then in a temporary file.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <span>
#include <string>
#include <type_traits>

#include "base/file.hpp"
#include "base/region.hpp"

namespace crop::internal {

template <class T>
class SpillArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  std::size_t size() const { return size_; }

  // What goes into memory is taken off `room`, which is in bytes and may serve several arrays.
  void append(std::span<const T> values, std::size_t& room) {
    // A deque's blocks and their index take a little more than the elements.
    const std::size_t cost = values.size_bytes() + values.size_bytes() / 16;
    if (size_ == held_.size() && cost <= room) {
      room -= cost;
      held_.insert(held_.end(), values.begin(), values.end());
    } else {
      unwritten_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
      if (unwritten_.size() >= 64 * kKiB) flush();
    }
    size_ += values.size();
  }

  // Must come between the last append and the first read.
  void flush() {
    if (unwritten_.empty()) return;
    if (!file_.is_open()) file_ = File::temporary();
    file_.write(unwritten_);
    unwritten_.clear();
  }

  // The elements must all be from one call of append().
  void read(std::size_t first, std::span<T> values) const {
    if (first < held_.size()) {
      std::copy_n(held_.begin() + static_cast<std::ptrdiff_t>(first), values.size(), values.data());
    } else {
      file_.read_back(values.data(), values.size_bytes(), (first - held_.size()) * sizeof(T));
    }
  }

  T operator[](std::size_t index) const {
    T value{};
    read(index, {&value, 1});
    return value;
  }

  // The index of the first element that is not `before`, of which all come first.
  template <class Before>
  std::size_t partition_point(Before before) const {
    std::size_t low = 0;
    for (std::size_t high = size_; low < high;) {
      const std::size_t middle = low + (high - low) / 2;
      if (before((*this)[middle])) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

 private:
  std::deque<T> held_;
  std::string unwritten_;
  File file_;
  std::size_t size_ = 0;
};

}  // namespace crop::internal
