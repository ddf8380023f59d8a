// Questions about the rows of a sample, from which a table's format is told.
#pragma once

#include <cstddef>
#include <optional>

#include "input/detection/table_sample.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {

// Whether `row` names the columns of `below`. In a table of baskets that takes strong signs, since
// any row could be a basket; a `long_table` has columns of one kind each.
bool is_header(const SampleRow& row, Rows below, bool long_table);

// Whether `rows`, of which the first may be a header, are mostly yes and no.
bool is_onehot(Rows rows, const FileLayout& layout);
// Whether the first row of such a table names its items.
bool has_item_names(Rows rows, const FileLayout& layout);

// Whether the first column numbers the rows, and so holds no items.
bool starts_with_row_ids(Rows rows);

// Signs that a row holds one item of a basket.
enum class LongSigns { kNone, kSome, kStrong };
LongSigns long_signs(Rows rows, const FileLayout& layout);

}  // namespace crop::internal
