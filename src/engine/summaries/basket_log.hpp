// What the baskets of one slice add to the totals, stamp by stamp. So a report knows its N exactly,
// though it cannot tell which of the slice's pairs are still in the stretch.
#pragma once

#include <array>

#include "engine/summaries/timeline.hpp"
#include "sketch/spill_array.hpp"

namespace crop::internal {

class BasketLog {
 public:
  // Beyond `memory` it goes to a temporary file.
  explicit BasketLog(std::size_t memory) : room_(memory) {}

  void add(Timeline::Stamp stamp, std::uint64_t weight, std::uint64_t pairs) {
    if (last_[used_].stamp != stamp && ++used_ == last_.size()) {
      full_.append({&last_, 1}, room_);
      full_.flush();
      last_ = {};
      used_ = 0;
    }
    Entry& entry = last_[used_];
    entry = {stamp, entry.baskets + weight, entry.pairs + weight * pairs};
  }

  StreamTotals totals_from(Timeline::Stamp start) const {
    StreamTotals totals;
    for (std::size_t at = 0; at <= full_.size(); ++at) {
      for (const Entry& entry : at < full_.size() ? full_[at] : last_) {
        totals.baskets += entry.stamp >= start ? entry.baskets : 0;
        totals.pairs_seen += entry.stamp >= start ? entry.pairs : 0;
      }
    }
    return totals;
  }

 private:
  struct Entry {
    Timeline::Stamp stamp;
    std::uint64_t baskets;
    std::uint64_t pairs;
  };
  using Page = std::array<Entry, 512>;

  std::size_t room_;
  SpillArray<Page> full_;
  Page last_{};
  std::size_t used_ = 0;  // the entry at hand
};

}  // namespace crop::internal
