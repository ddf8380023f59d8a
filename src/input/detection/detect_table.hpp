// The layout of a table, from its first rows and the options. It needs no text, so it serves any
// container.
#pragma once

#include <optional>

#include "input/containers/table_sample.hpp"
#include "input/detection/context.hpp"

namespace crop::internal {

// The caller adds the container. Nothing if the sample is on trial, and proves to be plain baskets.
// Throws AdvisedError where several layouts fit.
std::optional<FileLayout> table_layout(const TableSample& sample, const DetectionContext& context);

// Tells the user that a line was taken for a "title" or a "header".
void note_skipped(std::string_view text, std::uint64_t line, std::string_view role,
                  const DetectionContext& context);

}  // namespace crop::internal
