// Gives a worker its part of each row of the second class.
#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "round/combine.hpp"
#include "round/partners.hpp"

namespace crop::internal {

// Finding a row's runs costs a visit to each of its baskets, which workers that divide the row by
// interval must all pay. So where they share an interval, a light row goes whole to the one with
// the least so far, and only a heavy row is divided. Each works out the same deal on its own.
class RowDealer {
 public:
  explicit RowDealer(const CombineTask& task)
      : round_(*task.round),
        seat_(task.seat),
        whole_(round_.hashes, round_.shape.second_class, round_.shape.pairing, task.interval),
        part_(round_.hashes, round_.shape.second_class, round_.shape.pairing, task.own_part()),
        even_share_(round_.occurrences.size() / seat_.count) {
    for (std::size_t worker = 0; worker < seat_.count; ++worker) loads_.emplace(0, worker);
  }

  // Ask for every row, in rising order.
  Runs of(Label row) {
    const std::size_t visits = round_.occurrences_of(row).size();
    if (seat_.count == 1 || visits > even_share_ / kHeavyRows) return part_.of(row);
    const auto [load, worker] = loads_.top();
    hand_ += visits;
    if (hand_ > even_share_ / kHands) {
      loads_.pop();
      loads_.emplace(load + std::exchange(hand_, 0), worker);
    }
    return worker == seat_.index ? whole_.of(row) : Runs();
  }

 private:
  static constexpr std::size_t kHeavyRows = 32;  // as many would make up a worker's share
  // Neighbours are dealt together, as a combiner fetches ahead into the next row.
  static constexpr std::size_t kHands = 256;

  using Load = std::pair<std::size_t, std::size_t>;  // visits, and whose they are

  const Round& round_;
  Seat seat_;
  Partners whole_;
  Partners part_;
  std::size_t even_share_;
  std::size_t hand_ = 0;  // visits given to the first of loads_, and not yet booked
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads_;
};

}  // namespace crop::internal
