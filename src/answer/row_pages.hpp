// Turns sorted keys into the rows of an answer, a page at a time.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "answer/proof.hpp"
#include "answer/ranked_items.hpp"
#include "answer/row_keys.hpp"

namespace crop::internal {

// Sorted keys of any one size, which can be read again and again.
class SortedKeys {
 public:
  virtual ~SortedKeys() = default;

  virtual void rewind() = 0;
  // Copies the next `count` keys, which there must be. It is kept short, as threads take turns.
  virtual void read(std::size_t count, std::vector<std::uint64_t>& words) = 0;
  // For any thread at any time.
  virtual void unpack(const std::uint64_t* words, std::span<CountedPair> pairs) const = 0;
};

struct PagedRows {
  std::shared_ptr<SortedKeys> keys;
  std::shared_ptr<const RankedItems> items;
  PairKind kind;
  // Whether a row of this count, or magnitude, is certain. Empty if all are.
  std::function<bool(double)> is_certain;
  std::size_t threads = 1;
};

// Gives the answer its first `row_count` keys as rows.
void attach_rows(PagedRows rows, Answer& answer);

}  // namespace crop::internal
