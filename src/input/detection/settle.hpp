// Turns a reading into all that the parsers need to know of a table.
#pragma once

#include "input/detection/readings.hpp"
#include "input/file_layout.hpp"
#include "input/layouts/bind_columns.hpp"

namespace crop::internal::detection {

// `options` name a format and its columns. The caller adds the container.
FileLayout settle_layout(const InputOptions& options, const Table& table, const Header& header);

}  // namespace crop::internal::detection
