// Turns the options into the columns of one table.
#pragma once

#include <cstddef>

#include "input/containers/table_sample.hpp"
#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal {

// All that the layout needs to know of the columns, for `options` that name a format. Unless they
// are what detection `has_chosen`, what they leave open is chosen here, or else an AdvisedError.
FileLayout resolve_columns(const InputOptions& options, const TableFacts& table,
                           const DetectionContext& context, bool has_chosen);

void note_row_ids(std::size_t column, const DetectionContext& context);

}  // namespace crop::internal
