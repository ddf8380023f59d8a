// Reads sorted sequences as one.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace crop::internal {

// A Reader has `bool advance()`, which moves to its next element if there is one, and `key()`.
template <class Reader>
class MergeHeap {
 public:
  explicit MergeHeap(std::vector<Reader> readers) : readers_(std::move(readers)) {
    for (Reader& reader : readers_) {
      if (reader.advance()) heap_.push_back(&reader);
    }
    std::ranges::make_heap(heap_, kComesLater);
  }
  MergeHeap(MergeHeap&&) noexcept = default;
  MergeHeap& operator=(MergeHeap&&) noexcept = default;

  // The reader that stands at the next element, until the next call; null at the end.
  const Reader* next() {
    if (std::exchange(started_, true) && !heap_.empty()) {
      if (heap_.back()->advance()) {
        std::ranges::push_heap(heap_, kComesLater);
      } else {
        heap_.pop_back();
      }
    }
    if (heap_.empty()) return nullptr;
    std::ranges::pop_heap(heap_, kComesLater);
    return heap_.back();
  }

 private:
  static constexpr auto kComesLater = [](const Reader* a, const Reader* b) {
    return a->key() > b->key();
  };

  std::vector<Reader> readers_;
  std::vector<Reader*> heap_;  // followed by the reader of the last element, once there is one
  bool started_ = false;
};

}  // namespace crop::internal
