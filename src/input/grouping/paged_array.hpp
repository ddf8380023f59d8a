// An array of any length in a fixed amount of memory. The pages that do not fit go to a temporary
// file. All elements start as zeros.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "base/file.hpp"
#include "base/region.hpp"

namespace crop::internal {

template <class T>
class PagedArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit PagedArray(std::size_t memory)
      : slots_(std::max<std::size_t>(memory / (kPageBytes + sizeof(Slot)), 1)),
        values_(slots_.size() * kPerPage) {}

  T get(std::uint64_t index) { return held(index, false); }
  // The reference lasts until the next call.
  T& change(std::uint64_t index) { return held(index, true); }

 private:
  // Accesses are scattered, so small pages waste least.
  static constexpr std::size_t kPerPage = std::bit_floor(512 / sizeof(T));
  static constexpr std::size_t kPageBytes = kPerPage * sizeof(T);

  // A page has one slot that it can be in.
  struct Slot {
    std::uint64_t page_offset;  // of its page, from the first that it can hold
    bool is_changed;
  };

  T& held(std::uint64_t index, bool will_change) {
    const std::uint64_t page = index / kPerPage;
    const std::size_t at = page < slots_.size() ? page : page % slots_.size();
    if (slots_[at].page_offset != page - at) [[unlikely]] {
      replace(at, page);
    }
    slots_[at].is_changed |= will_change;
    return values_[at * kPerPage + index % kPerPage];
  }

  void replace(std::size_t at, std::uint64_t page) {
    char* const bytes = reinterpret_cast<char*>(&values_[at * kPerPage]);
    if (!file_.is_open()) file_ = File::temporary();
    if (slots_[at].is_changed)
      file_.write_at({bytes, kPageBytes}, (slots_[at].page_offset + at) * kPageBytes);
    std::fill(bytes + file_.read_at(bytes, kPageBytes, page * kPageBytes), bytes + kPageBytes, 0);
    slots_[at] = {page - at, false};
  }

  LazyArray<Slot> slots_;
  LazyArray<T> values_;
  File file_;
};

}  // namespace crop::internal
