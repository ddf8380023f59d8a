// The common layouts fused with plain CSV. They give what RowReader would, several times as fast.
#pragma once

#include <memory>

#include "input/containers/csv.hpp"
#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

// Each cell is an item.
void parse_csv_baskets(const ParseContext& context, TextChunk& chunk, BasketSink& sink);
// Each column is an item, and its cells say yes or no.
std::unique_ptr<ChunkParser> make_csv_onehot_parser(const ParseContext& context);

// For a row that is wider than the table. Throws RowError, unless the surplus is empty or harmless.
void check_csv_surplus(CsvRow row, const FileLayout& layout, ItemScreen& screen);

}  // namespace crop::internal
