// What the parser of one file works with. All of it outlives the parser.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "input/containers/csv.hpp"
#include "input/file_layout.hpp"
#include "input/findings.hpp"
#include "input/layouts/row_reader.hpp"
#include "input/note_box.hpp"
#include "input/rows/item_screen.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct ParseContext {
  const InputOptions& options;
  const FileLayout& layout;
  const std::string& file;
  std::size_t file_index;
  const ItemNames* names;  // null without --names

  NoteBox& notes;

  ItemScreen make_screen(const TextChunk& chunk) const {
    return {layout.missing, names, options.fold_case, chunk.findings()};
  }

  // Whether the table is plain CSV and nothing needs to stand between its cells and the layout.
  // Then a parser may take the cells straight from the text.
  bool can_fuse() const;
  template <class Visit>
  void read_csv(TextChunk& chunk, Visit visit) const {
    for_each_row(chunk, chunk.text(), *layout.container->dialect(),
                 {.header_row = layout.header_row}, visit);
  }

  // Otherwise: visits each row of the chunk that counts, with its place. Throws Error for a bad
  // one.
  void read_rows(TextChunk& chunk,
                 const std::function<void(const RowReader&, std::size_t)>& visit) const;
};

}  // namespace crop::internal
