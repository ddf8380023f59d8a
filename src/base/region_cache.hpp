// Mapping memory, faulting it in and unmapping it would be most of a very small count.
#pragma once

#include <vector>

#include "base/region.hpp"

namespace crop::internal {

// While one is in use on a thread, the small regions that end there are kept for those that follow.
class RegionCache {
 public:
  static constexpr std::size_t kLargestRegion = 512 * kKiB;
  static constexpr std::size_t kMostBytes = 3 * kMiB;

  class InUse {
   public:
    explicit InUse(RegionCache& cache);
    InUse(const InUse&) = delete;
    InUse& operator=(const InUse&) = delete;
    ~InUse();
  };

  RegionCache() = default;
  RegionCache(const RegionCache&) = delete;
  RegionCache& operator=(const RegionCache&) = delete;
  ~RegionCache();

 private:
  friend class Region;

  std::vector<std::span<std::byte>> mappings_;  // all zero
  std::size_t bytes_ = 0;
};

}  // namespace crop::internal
