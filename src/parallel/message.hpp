// Plain values and arrays, laid out in place on the board and read in place by the workers.
// Both ends are the same program, so there is no format to keep.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <tuple>
#include <type_traits>

#include "base/error.hpp"
#include "base/region.hpp"
#include "parallel/crew.hpp"

namespace crop::internal {

// A type that goes field by field. Its fields() ties them, for writing and reading alike.
template <class T>
concept HasFields = requires(T value) {
  value.fields();
};

template <class T>
concept IsSpan = std::is_same_v<T, std::span<const typename T::value_type>>;

class MessageWriter {
 public:
  explicit MessageWriter(Region& board) : board_(&board) {}

  template <class T>
  void put(T value) {
    if constexpr (HasFields<T>) {
      std::apply([this](const auto&... fields) { (this->put(fields), ...); }, value.fields());
    } else if constexpr (IsSpan<T>) {
      std::ranges::copy(value, array<typename T::value_type>(value.size()).begin());
    } else {
      static_assert(std::is_trivially_copyable_v<T>);
      std::memcpy(take(sizeof value), &value, sizeof value);
    }
  }

  // Room for an array, which holds whatever the last message left there.
  template <class T>
  std::span<T> array(std::size_t count) {
    put(count);
    return {reinterpret_cast<T*>(take(count * sizeof(T))), count};
  }

  std::size_t size() const { return size_; }

 private:
  std::byte* take(std::size_t bytes) {
    const std::size_t start = size_;
    size_ += round_up(bytes, kCacheLine);
    if (size_ > board_->size()) throw Error("a round outgrew --memory; raise it");
    board_->prepare(size_);
    return board_->data() + start;
  }

  Region* board_;
  std::size_t size_ = 0;
};

// Takes things in the order that they were put.
class MessageReader {
 public:
  explicit MessageReader(Bytes message) : next_(message.data()) {}

  template <class T>
  T get() {
    T value;
    if constexpr (HasFields<T>) {
      std::apply(
          [this]<class... Fields>(Fields&... fields) { ((fields = this->get<Fields>()), ...); },
          value.fields());
    } else if constexpr (IsSpan<T>) {
      value = array<typename T::value_type>();
    } else {
      std::memcpy(&value, take(sizeof value), sizeof value);
    }
    return value;
  }

  template <class T>
  std::span<const T> array() {
    const auto count = get<std::size_t>();
    return {reinterpret_cast<const T*>(take(count * sizeof(T))), count};
  }

 private:
  const std::byte* take(std::size_t bytes) {
    const std::byte* start = next_;
    next_ += round_up(bytes, kCacheLine);
    return start;
  }

  const std::byte* next_;
};

}  // namespace crop::internal
