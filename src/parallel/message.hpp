// An order and its arrays, laid out in place on the board and read in place by the workers. Both
// ends are the same program, so there is no format to keep.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <tuple>
#include <type_traits>

#include "base/error.hpp"
#include "base/region.hpp"
#include "base/thread_pool.hpp"
#include "parallel/crew.hpp"

namespace crop::internal {

// Calls visit(span) for each of a value's arrays. A type that has some ties them in arrays().
template <class T, class Visit>
void for_each_array(T& value, const Visit& visit) {
  if constexpr (requires { value.arrays(); }) {
    std::apply([&](auto&... parts) { (for_each_array(parts, visit), ...); }, value.arrays());
  } else if constexpr (requires { value.size_bytes(); }) {
    visit(value);
  }
}

// How a message begins. Its arrays follow.
struct MessageHead {
  std::size_t kind;
  std::uintptr_t board;  // where the writer has it; another process may have it elsewhere
  std::array<std::byte, 1008> order;
};

// Hands out the board from its start. A copy is a mark to come back to: it hands out the same room
// again.
class Arena {
 public:
  // The pool gets the pages of the board ready, where an array needs new ones.
  Arena(Region& board, ThreadPool& pool) : board_(&board), pool_(&pool) {}

  // It holds whatever was there before.
  template <class T>
  std::span<T> array(std::size_t count) {
    T* const start = reinterpret_cast<T*>(board_->data() + size_);
    size_ += round_up(count * sizeof(T), kCacheLine);
    if (size_ > board_->size()) throw Error("a round outgrew --memory; raise it");
    board_->prepare(size_, *pool_);
    return {start, count};
  }
  template <class T>
  std::span<const T> copy(std::span<const T> values) {
    const std::span<T> room = array<T>(values.size());
    std::ranges::copy(values, room.begin());
    return room;
  }
  // Takes back what the last array does not need.
  template <class T>
  std::span<T> shrink(std::span<T> last, std::size_t count) {
    size_ -= round_up(last.size_bytes(), kCacheLine) - round_up(count * sizeof(T), kCacheLine);
    return last.first(count);
  }

  std::size_t size() const { return size_; }
  // Gives the pages that are not in use back to the system.
  void release_rest() { board_->release(size_); }

  // Makes the board a message, with a copy of each array that is not on it. Returns its size.
  template <class Order>
  std::size_t seal(std::size_t kind, Order order) {
    static_assert(std::is_trivially_copyable_v<Order>);
    static_assert(sizeof order <= sizeof MessageHead::order);
    const auto board = reinterpret_cast<std::uintptr_t>(board_->data());
    for_each_array(order, [&](auto& values) {
      if (reinterpret_cast<std::uintptr_t>(values.data()) - board > size_) values = copy(values);
    });
    auto* const head = reinterpret_cast<MessageHead*>(board_->data());
    *head = {kind, board, {}};
    std::memcpy(head->order.data(), &order, sizeof order);
    return size_;
  }

 private:
  Region* board_;
  ThreadPool* pool_;
  std::size_t size_ = sizeof(MessageHead);
};

inline const MessageHead& head_of(Bytes message) {
  return *reinterpret_cast<const MessageHead*>(message.data());
}

template <class Order>
Order order_in(Bytes message) {
  const MessageHead& head = head_of(message);
  Order order;
  std::memcpy(static_cast<void*>(&order), head.order.data(), sizeof order);
  for_each_array(order, [&]<class T>(std::span<const T>& values) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(values.data()) - head.board;
    values = {reinterpret_cast<const T*>(message.data() + offset), values.size()};
  });
  return order;
}

}  // namespace crop::internal
