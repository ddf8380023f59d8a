// The layouts whose items lie side by side in one Arrow column, fused with their container:
// integers go to the writer as they are, and no row is made of cells.
#pragma once

#include <memory>

#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

// Whether nothing but missing values and names stands between the column and the baskets.
bool is_fit_for_column_parser(const FileLayout& layout);

// For a list a row. Chunks with other kinds of list, or with nulls for lists, go to `fallback`.
std::unique_ptr<ChunkParser> make_list_column_parser(const ParseContext& context,
                                                     std::unique_ptr<ChunkParser> fallback);
// For a long table whose chunks are whole runs; see key_runs.hpp.
void parse_runs(const ParseContext& context, TextChunk& chunk, BasketSink& sink);

}  // namespace crop::internal
