// Finds the partners of an item whose pairs fall in an interval (the paper's Lemma 1).
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "corpus/labelling.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// Half-open.
struct Run {
  std::uint32_t begin;
  std::uint32_t end;
};

// Runs in rising order, none empty and no two touching.
class Runs {
 public:
  void add(Run run) {
    if (run.begin >= run.end) return;
    if (size_ > 0 && runs_[size_ - 1].end == run.begin) {
      runs_[size_ - 1].end = run.end;
    } else {
      runs_[size_++] = run;
    }
  }

  std::size_t size() const { return size_; }
  const Run* begin() const { return runs_.data(); }
  const Run* end() const { return runs_.data() + size_; }

 private:
  std::array<Run, 4> runs_{};
  std::size_t size_ = 0;
};

// Among items sorted by hash, those that add up with a given hash to a place in the interval are
// one run, or two where the sum wraps. As the given hash rises their ends move one way, so all the
// searches of a sweep together take linear time.
class RunFinder {
 public:
  // Looks among hashes[items.begin] to hashes[items.end]. Sums are taken modulo `modulus`.
  RunFinder(const Position* hashes, Run items, Interval interval, std::uint64_t modulus)
      : hashes_(hashes),
        items_(items),
        interval_(interval),
        modulus_(modulus),
        from_(items.begin),
        to_(items.begin) {}

  // Adds the partners that come before `limit`.
  void find(Position hash, std::uint32_t limit, Runs& runs) {
    const std::uint64_t from = interval_.begin - hash + (interval_.begin < hash ? modulus_ : 0);
    const std::uint64_t to = from + interval_.length();
    const bool wraps = to > modulus_;
    seek(from_, from);
    seek(to_, wraps ? to - modulus_ : to);
    if (wraps) runs.add({items_.begin, std::min(to_, limit)});
    runs.add({from_, std::min(wraps ? items_.end : to_, limit)});
  }

 private:
  // Moves `at` to the first hash that is at least `target`.
  void seek(std::uint32_t& at, std::uint64_t target) const {
    while (at > items_.begin && hashes_[at - 1] >= target) --at;
    while (at < items_.end && hashes_[at] < target) ++at;
  }

  const Position* hashes_;
  Run items_;
  Interval interval_;
  std::uint64_t modulus_;
  std::uint32_t from_;
  std::uint32_t to_;
};

// The columns of each row, among the items of a basket, which are in two classes that are each
// sorted by hash. Ask for the rows in rising order.
class Partners {
 public:
  Partners(std::span<const Position> hashes, std::uint32_t second_class, Meeting meeting,
           Interval interval, std::uint64_t modulus = kRingSize)
      : hashes_(hashes.data()),
        second_class_(second_class),
        meeting_(meeting),
        first_(hashes_, {0, second_class}, interval, modulus),
        second_(hashes_, {second_class, static_cast<std::uint32_t>(hashes.size())}, interval,
                modulus) {}

  // At most three runs, since two that wrap meet where the classes do.
  Runs of(std::uint32_t row) {
    Runs runs;
    if (second_class_ > 0) first_.find(hashes_[row], row, runs);
    if (row > second_class_ && meeting_ != Meeting::kProduct) second_.find(hashes_[row], row, runs);
    return runs;
  }

 private:
  const Position* hashes_;
  std::uint32_t second_class_;
  Meeting meeting_;
  RunFinder first_;
  RunFinder second_;
};

}  // namespace crop::internal
