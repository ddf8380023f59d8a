// How a host brings tables that the readers cannot decode themselves.
#pragma once

#include <functional>
#include <memory>
#include <string>

namespace crop::internal {

class TableFeed;

// The table that a path stands for, or null if the path is to be read as a file.
using TableOpener = std::function<std::shared_ptr<TableFeed>(const std::string& path)>;

}  // namespace crop::internal
