#include "input/layouts/parse_context.hpp"

#include "input/containers/container.hpp"
#include "input/layouts/comments.hpp"

namespace crop::internal {

void ParseContext::keep_findings(ItemScreen& screen, const TextChunk& chunk) const {
  findings.merge(screen.findings(), {file_index, chunk.first_line()}, file,
                 [&](std::size_t place) { return chunk.location_of(chunk.data() + place); });
}

std::optional<char> ParseContext::fused_delimiter() const {
  const bool is_plain = names == nullptr && layout.conditions.empty() && !layout.has_lists;
  return is_plain ? layout.container->csv_delimiter() : std::nullopt;
}

void ParseContext::read_rows(
    TextChunk& chunk, const std::function<void(const RowReader&, std::size_t)>& visit) const {
  if (layout.numeric && layout.format == InputFormat::kBaskets) {
    blank_comments(chunk.text(), chunk, false, notes);
  }
  ItemScreen screen = make_screen();
  RowReader reader(layout, screen);
  const RowRequest request{layout.used_columns(), layout.header_row};
  layout.container->read(chunk, chunk.text(), request, [&](TableRow& row) {
    try {
      if (reader.read(row)) visit(reader, row.place);
    } catch (const RowError& error) {
      fail_at_row(chunk, row.place, error);
    }
  });
  keep_findings(screen, chunk);
}

}  // namespace crop::internal
