// JSON records as rows: the keys are the columns, and a record that is an array is a row of cells.
#pragma once

#include <memory>

#include "input/containers/container.hpp"

namespace crop::internal {

// For the lines that split_json() gives. The columns are the paths that the decoded `sample` has.
std::shared_ptr<const Container> json_container(const TextChunk& sample);

}  // namespace crop::internal
