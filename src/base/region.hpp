// Memory that is reserved at once and taken from the system only as it is touched.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>

namespace crop::internal {

class ThreadPool;

inline constexpr std::size_t kKiB = 1024;
inline constexpr std::size_t kMiB = 1024 * kKiB;
inline constexpr std::size_t kCacheLine = 64;

constexpr std::size_t round_up(std::size_t value, std::size_t step) {
  return (value + step - 1) / step * step;
}

// For data that is far ahead. The second cache can wait for more lines at once than the first.
[[gnu::always_inline]] inline void fetch_ahead(const void* address) {
  __builtin_prefetch(address, 0, 2);
}

// Zero-filled pages, followed by kCacheLine readable bytes so that vector loads may overrun.
// A large region uses huge pages, whose faults cost a seventh as much a byte, except near `start`,
// the offset from which its use spreads.
class Region {
 public:
  enum class Sharing { kPrivate, kWithChildren };

  Region() = default;
  explicit Region(std::size_t size, Sharing sharing = Sharing::kPrivate, std::size_t start = 0);
  Region(Region&& other) noexcept;
  Region& operator=(Region&& other) noexcept;
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;
  ~Region();

  std::byte* data() const { return data_; }
  std::size_t size() const { return size_; }

  // Gives the pages back to the system, but for those that hold the first `kept` bytes. They read
  // as zero again.
  void release(std::size_t kept = 0);

  // Backs the first `size` bytes of a shared region with huge pages, which it gets no other way.
  void prepare(std::size_t size, ThreadPool& pool);

 private:
  void swap(Region& other) noexcept;

  std::byte* mapping_ = nullptr;
  std::size_t mapping_size_ = 0;
  std::byte* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t prepared_ = 0;
  Sharing sharing_ = Sharing::kPrivate;
};

// A zero-filled array of fixed capacity in a Region.
template <class T>
class LazyArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  LazyArray() = default;
  explicit LazyArray(std::size_t size, std::size_t start = 0)
      : region_(size * sizeof(T), Region::Sharing::kPrivate, start * sizeof(T)) {}

  T* data() const { return reinterpret_cast<T*>(region_.data()); }
  std::size_t size() const { return region_.size() / sizeof(T); }
  T& operator[](std::size_t index) const { return data()[index]; }
  std::span<T> first(std::size_t count) const { return {data(), count}; }
  void release() { region_.release(); }
  // A new page that is read before it is written is mapped twice, which interrupts all threads.
  void touch() const {
    for (std::size_t at = 0; at < region_.size(); at += 4 * kKiB) region_.data()[at] = {};
  }

  // Makes room for `count` elements. If that takes a new region, the contents are lost.
  void discard_and_fit(std::size_t count) {
    if (count > size() || data() == nullptr) {
      region_ = Region();
      region_ = Region(2 * count * sizeof(T));
    }
  }

 private:
  Region region_;
};

}  // namespace crop::internal
