// The second pass: whole rows for the items that summaries could not rule out.
//
// If those have more names than the memory holds, a census rules out more. If they still do, their
// hashes divide them into groups. Each two groups are then read and counted on their own, and the
// winners of all are ranked by name. A row of the answer wins among any items that include its own
// two, so none is missed.
#pragma once

#include <functional>
#include <optional>

#include "engine/rows/row_counter.hpp"
#include "sketch/item_floors.hpp"

namespace crop::internal {

struct NameFloors {
  ItemFloors floors;  // bound the totals of all names
  double bar;         // no pair under it is a row
};

struct SecondPass {
  BasketSource& source;  // can be rewound
  Question question;
  const NameFloors& names;
  std::function<void()> on_report_due;
  // Puts a new reading in the place of the old.
  std::function<Reading&(const IntakeLimits&)> reopen;
};

// The dictionary must hold no names but the filter's. Gives nothing if the run was stopped.
std::optional<Answer> count_again(const Query& query, Reading& reading, CrewLink& link,
                                  const SecondPass& pass);

}  // namespace crop::internal
