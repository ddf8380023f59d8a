#include "input/layouts/table_parser.hpp"

#include "input/layouts/csv_parsers.hpp"
#include "input/layouts/item_batch.hpp"

namespace crop::internal {
namespace {

void parse_rows(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  ItemBatch batch(chunk, sink);
  context.read_rows(chunk, [&](const RowReader& row, std::size_t place) {
    batch.begin_basket(place);
    for (std::size_t index = 0; index < row.item_count(); ++index) batch.add_copy(row.item(index));
  });
  batch.finish();
}

// For rows with a weight or a time.
void parse_detailed_rows(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  constexpr unsigned kRowBits = 44;
  TextChunk::Cursor cursor;
  context.read_rows(chunk, [&](const RowReader& row, std::size_t place) {
    const std::uint64_t weight = row.details(0).weight;
    if (weight == 0) return;
    if (context.layout.time) {
      Instant time = kEarliest;  // each item of a list may have its own
      for (std::size_t index = 0; index < row.item_count(); ++index)
        time = std::max(time, row.details(index).instant);
      sink.set_time({time, context.file_index << kRowBits | chunk.row_number(place, cursor)});
    }
    try {
      for (std::size_t index = 0; index < row.item_count(); ++index) sink.add(row.item(index));
      sink.set_weight(weight);
      sink.end_basket();
    } catch (const LimitError& error) {
      chunk.fail_at(place, error.what());
    }
  });
}

}  // namespace

std::unique_ptr<ChunkParser> make_table_parser(const ParseContext& context) {
  if (context.layout.weight || context.layout.time) return parser_of<parse_detailed_rows>(context);
  if (context.can_fuse()) {
    const InputFormat format = context.layout.format;
    if (format == InputFormat::kBaskets) return parser_of<parse_csv_baskets>(context);
    if (format == InputFormat::kOneHot) return make_csv_onehot_parser(context);
  }
  return parser_of<parse_rows>(context);
}

}  // namespace crop::internal
