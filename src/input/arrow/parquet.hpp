// Parquet is decoded by pyarrow, so the readers only tell where it may be.
#pragma once

#include <string>

namespace crop::internal {

// For a stored Parquet file, and for any folder.
bool may_be_parquet(const std::string& path);

}  // namespace crop::internal
