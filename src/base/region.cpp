#include "base/region.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "base/region_cache.hpp"
#include "base/thread_pool.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kHugePage = 2 * kMiB;
constexpr std::size_t kLargestPage = 64 * kKiB;
// Faulting this much in small pages costs what one huge page does.
constexpr std::size_t kSmallPageHead = 256 * kKiB;
constexpr int kAdviceCollapse = 25;  // MADV_COLLAPSE, since Linux 6.1

thread_local RegionCache* cache_in_use = nullptr;

std::byte* map(void* address, std::size_t size, int flags) {
  void* mapped =
      mmap(address, size, PROT_READ | PROT_WRITE, flags | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw_system_error("cannot reserve memory (try a lower --memory)");
  return static_cast<std::byte*>(mapped);
}

std::byte* next_huge_page(std::byte* address) {
  const auto value = reinterpret_cast<std::uintptr_t>(address);
  return address + (round_up(value, kHugePage) - value);
}

}  // namespace

RegionCache::InUse::InUse(RegionCache& cache) {
  cache.mappings_.reserve(kMostBytes / kLargestPage);  // so that ending a region cannot throw
  cache_in_use = &cache;
}

RegionCache::InUse::~InUse() { cache_in_use = nullptr; }

RegionCache::~RegionCache() {
  for (const std::span<std::byte> mapping : mappings_) munmap(mapping.data(), mapping.size());
}

Region::Region(std::size_t size, Sharing sharing, std::size_t start)
    : size_(size), sharing_(sharing) {
  const std::size_t padded = round_up(size + kCacheLine, kLargestPage);
  const bool huge = padded >= kSmallPageHead + kHugePage;
  mapping_size_ = padded + (huge ? kHugePage : 0);
  if (RegionCache* const cache = cache_in_use; cache != nullptr && sharing == Sharing::kPrivate) {
    const auto kept = std::ranges::find(cache->mappings_, padded, &std::span<std::byte>::size);
    if (kept != cache->mappings_.end()) {
      data_ = mapping_ = kept->data();
      cache->bytes_ -= padded;
      cache->mappings_.erase(kept);
      return;
    }
  }
  data_ = mapping_ = map(nullptr, mapping_size_, MAP_PRIVATE);
  if (sharing == Sharing::kWithChildren) {
    data_ = map(huge ? next_huge_page(mapping_) : mapping_, padded, MAP_SHARED | MAP_FIXED);
    return;
  }
  // Some systems give huge pages unasked, even across small mappings that lie side by side.
  madvise(mapping_, mapping_size_, MADV_NOHUGEPAGE);
  if (huge) {
    // The huge page that would end at `above` lacks advice in part, so it stays small.
    const std::size_t above = start / kLargestPage * kLargestPage + kSmallPageHead;
    data_ = next_huge_page(mapping_ + above) - above;
    if (above < padded) madvise(data_ + above, padded - above, MADV_HUGEPAGE);
    if (above > kHugePage) madvise(data_, above - kHugePage, MADV_HUGEPAGE);
  }
}

Region::Region(Region&& other) noexcept { swap(other); }

Region& Region::operator=(Region&& other) noexcept {
  swap(other);
  return *this;
}

Region::~Region() {
  if (mapping_ == nullptr) return;
  RegionCache* const cache = cache_in_use;
  if (cache == nullptr || sharing_ != Sharing::kPrivate ||
      mapping_size_ > RegionCache::kLargestRegion ||
      cache->bytes_ + mapping_size_ > RegionCache::kMostBytes) {
    munmap(mapping_, mapping_size_);
    return;
  }
  std::memset(data_, 0, size_ + kCacheLine);
  cache->mappings_.emplace_back(mapping_, mapping_size_);
  cache->bytes_ += mapping_size_;
}

void Region::swap(Region& other) noexcept {
  std::swap(mapping_, other.mapping_);
  std::swap(mapping_size_, other.mapping_size_);
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  std::swap(prepared_, other.prepared_);
  std::swap(sharing_, other.sharing_);
}

void Region::release(std::size_t kept) {
  kept = round_up(kept, kHugePage);
  if (kept >= size_) return;
  madvise(data_ + kept, round_up(size_, kLargestPage) - kept,
          sharing_ == Sharing::kPrivate ? MADV_DONTNEED : MADV_REMOVE);
  prepared_ = std::min(prepared_, kept);
}

void Region::prepare(std::size_t size, ThreadPool& pool) {
  if (sharing_ == Sharing::kPrivate || size <= kSmallPageHead) return;
  const std::size_t end = std::min(round_up(size, kHugePage), size_ / kHugePage * kHugePage);
  if (end <= prepared_) return;
  pool.for_ranges(end - prepared_, kHugePage, [&](std::size_t begin, std::size_t /*end*/) {
    // Collapsing needs one page to be there. Where it is refused, small pages serve.
    std::byte* const page = data_ + prepared_ + begin;
    (void)*static_cast<volatile std::byte*>(page);
    madvise(page, kHugePage, kAdviceCollapse);
  });
  prepared_ = end;
}

}  // namespace crop::internal
