// The threads that work on a corpus, and what limits them.
#pragma once

#include <algorithm>
#include <vector>

#include "base/doorbell.hpp"
#include "base/thread_pool.hpp"

namespace crop::internal {

struct Threads {
  // A loop over items is handed out in ranges of so many.
  static constexpr std::size_t kItemsAtOnce = 1 << 14;

  ThreadPool& pool;
  std::size_t spare_bytes = 0;  // for the tables by item of all threads but the first two
  const Doorbell* doorbell = nullptr;

  bool is_late() const { return is_time_up(doorbell, Grace::kToCount); }

  // How many can each have a table of this size.
  std::size_t that_fit(std::size_t bytes) const {
    return std::min(2 + spare_bytes / (bytes + 1), pool.size());
  }
  // How many should share so many steps of work, if each needs a table of its own. The tables then
  // cost less than the work, in time and in memory, however many cores there are.
  std::size_t for_work(std::size_t steps, std::size_t entries = 0,
                       std::size_t entry_bytes = 1) const {
    constexpr std::size_t kWorthAThread = 1 << 15;
    const std::size_t worth = steps / std::max(2 * entries, kWorthAThread);
    return std::clamp<std::size_t>(worth, 1, that_fit(entries * entry_bytes));
  }

  // Calls visit(index) for each index below `size`.
  template <class Visit>
  void for_each(std::size_t size, const Visit& visit) const {
    pool.for_ranges(size, kItemsAtOnce, [&](std::size_t begin, std::size_t end) {
      for (std::size_t index = begin; index < end; ++index) visit(index);
    });
  }
};

// Where each of `parts` runs of pieces begins, and the last ends, so that they are about as large.
template <class Pieces, class SizeOf>
std::vector<std::size_t> split_evenly(const Pieces& pieces, std::size_t parts, SizeOf size_of) {
  std::size_t total = 0;
  for (const auto& piece : pieces) total += size_of(piece);
  std::vector<std::size_t> starts(parts + 1, pieces.size());
  for (std::size_t part = 0, at = 0, dealt = 0; part < parts; ++part) {
    while (dealt < total * part / parts) dealt += size_of(pieces[at++]);
    starts[part] = at;
  }
  return starts;
}

}  // namespace crop::internal
