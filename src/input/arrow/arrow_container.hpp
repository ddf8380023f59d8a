// The container of frames and Parquet files, whose chunks come from a TableChunker.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "input/containers/container.hpp"

namespace crop::internal {

std::shared_ptr<const Container> arrow_container(std::string name,
                                                 std::vector<DeclaredColumn> columns);

}  // namespace crop::internal
