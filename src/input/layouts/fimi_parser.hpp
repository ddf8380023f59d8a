// A basket a line, with spaces or tabs between its items.
#pragma once

#include <cstddef>
#include <memory>

#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

// `memory` is for SPMF's item names.
std::unique_ptr<ChunkParser> make_fimi_parser(const ParseContext& context, std::size_t memory);

}  // namespace crop::internal
