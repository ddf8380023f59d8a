// One --where, such as "quantity>0" or "status in paid,sent".
#pragma once

#include <compare>
#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "input/rows/missing.hpp"
#include "input/rows/scale.hpp"

namespace crop::internal {

class Condition {
 public:
  using IsColumn = std::function<bool(std::string_view)>;

  // "in" may also be a word of the column or of a value, so `is_column` picks among the ways to
  // read the text. Throws UsageError.
  explicit Condition(std::string_view text, const IsColumn& is_column = {});

  const std::string& column() const { return column_; }
  // Whether only a header can tell what the column is.
  bool is_ambiguous() const { return is_ambiguous_; }
  bool orders() const { return on_less_ != on_greater_; }
  bool excludes() const { return on_less_ && on_greater_; }
  const std::string& value() const { return value_; }

  struct Outcome {
    bool holds;
    std::optional<Oddity> oddity = {};
  };
  // A missing cell is neither less nor greater than anything. Throws RowError if the outcome
  // depends on how a cell like "1,234" or "01/02/2024" is meant.
  Outcome test(const Cell& cell, const Scale& scale, const MissingValues& missing) const;

 private:
  void add_value(std::string_view text);
  bool accepts(std::partial_ordering order) const;
  bool equals_any(const Cell& cell, const MissingValues& missing) const;
  Outcome compare_times(const Cell& cell, const Scale& scale) const;
  Outcome outcome_of(const Time& time, const Time& bound) const;

  std::string column_;
  bool is_ambiguous_ = false;
  bool on_less_ = false;
  bool on_equal_ = false;
  bool on_greater_ = false;

  std::string value_;  // the last, and the only one where the condition orders
  std::optional<double> number_;
  std::vector<std::string> texts_;  // sorted; whole numbers without their leading zeros
  std::set<double> numbers_;
  std::set<double> reals_;  // those that are not written as digits alone
  std::vector<TimeReadings> times_;
  bool is_one_time_ = false;  // the value is a time, and the same in any order of day and month
};

struct ColumnCondition {
  std::size_t column;
  Condition condition;
  Scale scale;
  // The columns that reach into the same list, as events[].aid does for events[].type. There the
  // condition picks elements, and not rows.
  struct Sibling {
    std::size_t column;
    std::size_t shared_lists;
  };
  std::vector<Sibling> siblings;
};

}  // namespace crop::internal
