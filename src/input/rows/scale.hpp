// How the cells of one column compare: as numbers, as times, by their categories, or as text.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "input/rows/row.hpp"

namespace crop::internal {

// Rows would be selected or ordered differently in each of these orders of day and month.
class UndecidedDates : public RowError {
 public:
  UndecidedDates(std::string_view date, DateOrders orders, std::string_view option);
};

struct Scale {
  char decimal_mark = 0;  // 0 if the sample does not tell
  TimeFormat format = {};
  DateOrders orders = kAnyDateOrder;  // that fit each cell which has been seen
  bool has_numeric_dates = false;     // to which that matters
  std::uint64_t fits = 0;
  std::uint64_t misfits = 0;  // cells that start with a digit, but are no such time
  std::map<std::string, std::uint32_t, std::less<>> ranks = {};  // of an ordered category

  // Takes in what a cell shows of the column's dates.
  void learn(const Cell& cell);
  // Whether 10.20.30 or 1001-01-02 is no date here, as many cells like it are none.
  bool has_codes() const { return 4 * misfits > fits; }
  bool is_undecided() const { return has_numeric_dates && !has_codes() && orders.count() > 1; }
  // Throws RowError.
  std::uint32_t rank_of(std::string_view category) const;

  // Has no orders if the cell is no time. Throws RowError if it has to be one, or if its day and
  // month are not in the column's order.
  TimeReadings times_of(const Cell& cell) const;
};

}  // namespace crop::internal
