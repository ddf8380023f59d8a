// Gives each basket of a stream a stamp, and says where the stretch of --last begins. A stamp is
// the basket's number, or its time, or the time at which it was read.
#pragma once

#include <span>
#include <thread>

#include "engine/intake/intake.hpp"

namespace crop::internal {

class Timeline {
 public:
  using Stamp = std::int64_t;

  // By the clock, it has `doorbell` tick, unless that is null.
  Timeline(const Settings& settings, Doorbell* doorbell);

  // Moves on to the end of a batch that has just been read. The stamps last as long as that batch.
  void advance(const Intake& intake);
  Stamp stamp_of(std::size_t basket) const {
    if (by_clock_) return now_;
    return times_.empty() ? last_now_ + 1 + static_cast<Stamp>(basket) : times_[basket];
  }
  // By the clock, a basket has come at some time since the batch before.
  Stamp earliest_for(Stamp stamp) const { return by_clock_ ? last_now_ : stamp; }

  // The least stamp in the stretch.
  Stamp start() const { return before(now_, length_ - 1); }
  // Rises with the stamp. A stretch reaches into no more than kSlices.
  std::int64_t slice_of(Stamp stamp) const;

 private:
  bool by_number_;
  bool by_clock_;
  Stamp length_;
  // Slices divide periods, which start where the stretches of reports do if that is known.
  Stamp period_;
  Stamp slices_in_period_ = 1;
  Stamp now_;
  Stamp last_now_ = 0;
  std::span<const Instant> times_;
  std::jthread ticker_;
};

}  // namespace crop::internal
