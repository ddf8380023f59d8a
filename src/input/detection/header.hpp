// Tells the titles and the header at the top of a table from its rows.
#pragma once

#include <cstddef>
#include <optional>

#include "input/containers/table_sample.hpp"
#include "input/detection/context.hpp"

namespace crop::internal {

// How far the first row differs from the others.
enum class HeaderSign { kNone, kWeak, kLikely, kSure };

// In rows of the sample.
struct TableTop {
  std::size_t remarks = 0;
  // With the remarks. Without a header, the rest of them may yet prove to be short baskets.
  std::size_t titles = 0;
  std::size_t first_data = 0;
  // A copy, with a cell put in front if the column of row names has none.
  std::optional<SampleRow> header;
  HeaderSign sign = HeaderSign::kNone;
};

TableTop find_top(const TableSample& sample, const DetectionContext& context);

// The missing values that detection assumes.
MissingValues missing_in_sample(const InputOptions& options);

}  // namespace crop::internal
