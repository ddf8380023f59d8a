// Whether a row names the columns under it.
#pragma once

#include "input/detection/header.hpp"

namespace crop::internal {

// For the first row of `table`. Any row could be a basket, so that takes strong signs, unless the
// options say that the table is something else.
HeaderSign header_sign(Rows table, const TableSample& sample, const InputOptions& options);

}  // namespace crop::internal
