// The tables that have a basket in each row.
#pragma once

#include <memory>

#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

std::unique_ptr<ChunkParser> make_table_parser(const ParseContext& context);

}  // namespace crop::internal
