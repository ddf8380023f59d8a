// One worker's share of a count of whole rows: those whose hash lies in its interval.
#pragma once

#include "worker/protocol.hpp"

namespace crop::internal {

class RowShare {
 public:
  // `doorbell` may be null. When it says that time is up, the rest of the rows are left out.
  RowShare(std::size_t worker, const Doorbell* doorbell) : worker_(worker), doorbell_(doorbell) {}

  LeftOut count(const CountRows& order, Outbox<std::uint64_t>& outbox);

 private:
  std::size_t worker_;
  const Doorbell* doorbell_;
  Region kept_;  // the rows' counters end to end, between the pieces of a block
};

}  // namespace crop::internal
