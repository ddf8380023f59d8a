// Turns the options into the columns of one table.
#pragma once

#include <cstddef>

#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"
#include "input/detection/table_sample.hpp"

namespace crop::internal {

// Whether any option gives a column by name, which calls for a header.
bool names_columns(const InputOptions& options);
// The index of the first of the top rows that has every such name. Throws Error if none has.
std::size_t find_named_header(Rows rows, const DetectionContext& context);

// What --columns and --ignore-columns leave out, and the columns of details. `header` may be null.
ColumnSet ignored_columns(const InputOptions& options, const SampleRow* header,
                          const DetectionContext& context);

// From 0. `width` is 0 where rows may have any length. Throws Error if there is no such column.
std::size_t column_of(const std::string& given, const SampleRow* header, std::size_t width,
                      const DetectionContext& context);

// All that the layout needs to know of the columns, for `options` that name a format. Unless they
// are what detection `has_chosen`, what they leave open is chosen here, or else an AdvisedError.
FileLayout resolve_columns(const InputOptions& options, const TableFacts& table,
                           const DetectionContext& context, bool has_chosen);

void note_row_ids(std::size_t column, const DetectionContext& context);

}  // namespace crop::internal
