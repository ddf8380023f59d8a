// What the parser of one file works with. All of it outlives the parser.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "input/file_layout.hpp"
#include "input/layouts/row_reader.hpp"
#include "input/note_box.hpp"
#include "input/rows/findings.hpp"
#include "input/rows/item_screen.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct ParseContext {
  const FileLayout& layout;
  const std::string& file;
  std::size_t file_index;
  const ItemNames* names;  // null without --names
  Findings& findings;
  NoteBox& notes;

  ItemScreen make_screen() const { return {layout.missing, names}; }
  // Call it when the chunk is parsed.
  void keep_findings(ItemScreen& screen, const TextChunk& chunk) const;

  // The delimiter, if the table is plain CSV and nothing needs to stand between its cells and the
  // layout. Then a parser may take the cells straight from the text.
  std::optional<char> fused_delimiter() const;

  // Otherwise: visits each row of the chunk that counts, with its place. Throws Error for a bad
  // one.
  void read_rows(TextChunk& chunk,
                 const std::function<void(const RowReader&, std::size_t)>& visit) const;
};

}  // namespace crop::internal
