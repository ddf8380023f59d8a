// Turns the column options into the columns of one table.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "input/detection/detect.hpp"
#include "input/detection/table_sample.hpp"

namespace crop::internal {

// What all the column options hold.
std::vector<std::string> columns_given(const InputOptions& options);
// Whether any option gives a column by name, which calls for a header.
bool names_columns(const InputOptions& options);
// The index of the first of the top rows that has every such name. Throws Error if none has.
std::size_t find_named_header(Rows rows, const Evidence& evidence);

// `header` may be null.
void choose_ignored_columns(const SampleRow* header, const Evidence& evidence, FileLayout& layout);
// For a layout with its width. What the options leave open is chosen, or else an Error.
void choose_long_columns(const SampleRow* header, Rows data, const Evidence& evidence,
                         FileLayout& layout);

// "--basket-column A --item-column B", with the likeliest names.
std::string suggest_long_columns(const SampleRow* header);

}  // namespace crop::internal
