// What is left of the items that a dictionary has forgotten: a bound on the total of any of them.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/bounds.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// A floor for each value of the top `bits` bits of an item's hash. Takes no memory while all are 0.
class ItemFloors {
 public:
  explicit ItemFloors(unsigned bits) : bits_(bits) {}

  unsigned bits() const { return bits_; }
  // Empty, or 2^bits of them.
  std::span<const double> cells() const { return cells_; }

  double at(Position hash) const { return cells_.empty() ? 0 : cells_[cell_of(hash)]; }
  [[gnu::always_inline]] void prefetch(Position hash) const {
    if (!cells_.empty()) __builtin_prefetch(&cells_[cell_of(hash)]);
  }

  void raise(Position hash, double bound) { raise({hash, std::uint64_t{hash} + 1}, bound); }
  void raise(Interval hashes, double bound) {
    if (bound == 0) return;
    cells_.resize(std::size_t{1} << bits_);
    for (std::size_t cell = cell_of(hashes.begin); cell <= cell_of(hashes.end - 1); ++cell) {
      cells_[cell] = std::max(cells_[cell], bound);
    }
  }

  // Adds the floors of other data, which have as many bits.
  void add(const ItemFloors& other) {
    if (other.cells_.empty()) return;
    cells_.resize(other.cells_.size());
    std::ranges::transform(cells_, other.cells_, cells_.begin(), add_up);
  }

 private:
  std::size_t cell_of(std::uint64_t hash) const { return hash >> (32 - bits_); }

  unsigned bits_;
  std::vector<double> cells_;
};

}  // namespace crop::internal
