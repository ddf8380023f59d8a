// Reads sorted sequences as one.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace crop::internal {

// A Reader has `bool advance()`, which moves to its next element if there is one, and
// `bool comes_before(const Reader&)`, which compares the elements that two of them stand at.
template <class Reader>
class MergeHeap {
 public:
  MergeHeap() = default;
  explicit MergeHeap(std::vector<Reader> readers) : readers_(std::move(readers)) {
    for (Reader& reader : readers_) {
      if (reader.advance()) heap_.push_back(&reader);
    }
    std::ranges::sort(heap_, [](Reader* a, Reader* b) { return a->comes_before(*b); });
  }
  MergeHeap(MergeHeap&&) noexcept = default;
  MergeHeap& operator=(MergeHeap&&) noexcept = default;

  // The reader that stands at the next element, until the next call; null at the end.
  const Reader* next() {
    if (std::exchange(started_, true) && !heap_.empty()) {
      if (!heap_.front()->advance()) {
        heap_.front() = heap_.back();
        heap_.pop_back();
      }
      sift_down();
    }
    return heap_.empty() ? nullptr : heap_.front();
  }

 private:
  void sift_down() {
    for (std::size_t at = 0, child = 1; child < heap_.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap_.size()) child += heap_[child + 1]->comes_before(*heap_[child]) ? 1 : 0;
      if (!heap_[child]->comes_before(*heap_[at])) return;
      std::swap(heap_[at], heap_[child]);
    }
  }

  std::vector<Reader> readers_;
  std::vector<Reader*> heap_;
  bool started_ = false;
};

}  // namespace crop::internal
