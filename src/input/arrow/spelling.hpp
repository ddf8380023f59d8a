// The text of Arrow's real numbers, decimals, dates, times and bytes.
#pragma once

#include <string>

#include "input/arrow/column.hpp"

namespace crop::internal {

// Empty for NaN, which is how pandas says null. Dates and times are in ISO 8601, and in UTC.
std::string spelled_value(const ArrowColumn& column, std::int64_t row);

}  // namespace crop::internal
