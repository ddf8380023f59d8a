// The cells of Arrow's real numbers, decimals, dates, times and bytes.
#pragma once

#include "input/arrow/column.hpp"

namespace crop::internal {

// Spelled as Python's str() shows the value, but a whole float has no point, and bytes are in
// hexadecimal. NaN, which is how pandas says null, is empty.
Cell typed_cell(const ArrowColumn& column, std::int64_t row, TextRoom& room);

}  // namespace crop::internal
