// One --where, such as "quantity>0".
#pragma once

#include <compare>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/rows/missing.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {

class Condition {
 public:
  // Throws UsageError.
  explicit Condition(std::string_view text);

  const std::string& column() const { return column_; }
  bool excludes() const { return on_less_ && on_greater_; }

  struct Outcome {
    bool holds;
    bool is_dubious;  // ordered as text, though one side is a number or a date with its year last
  };
  // A missing cell is neither less nor greater than anything. Throws RowError if the outcome
  // depends on what the comma in a cell like "1,234" means.
  Outcome test(std::string_view cell, const MissingValues& missing) const;

 private:
  bool accepts(std::partial_ordering order) const;

  std::string column_;
  std::string value_;
  std::optional<Number> number_;
  bool on_less_ = false;
  bool on_equal_ = false;
  bool on_greater_ = false;
};

struct ColumnCondition {
  std::size_t column;
  Condition condition;
  // The columns that reach into the same list, as events[].aid does for events[].type. There the
  // condition picks elements, and not rows.
  std::vector<std::size_t> siblings;
};

}  // namespace crop::internal
