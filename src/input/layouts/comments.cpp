#include "input/layouts/comments.hpp"

#include <algorithm>

#include "input/file_layout.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

bool starts_line(const char* position) {
  while (is_space(position[-1]) && !is_line_end(position[-1])) --position;
  return is_line_end(position[-1]);
}

void remark_on(std::string_view comment, const TextChunk& chunk, bool names_are_read,
               NoteBox& notes) {
  constexpr std::string_view kLateNames = "late names";
  constexpr std::string_view kTagLike = "comment like a tag";
  if (comment.starts_with(kItemNameTag)) {
    if (names_are_read || notes.has(kLateNames)) return;
    notes.warn(kLateNames, chunk.located(comment.data(),
                                         "item names so far from the top are ignored; move the "
                                         "@ITEM= lines before the baskets"));
  } else if (comment.size() > 1 && !is_space(comment[1]) && !starts_comment(comment[1]) &&
             !comment.starts_with(kSpmfTag) && !notes.has(kTagLike)) {
    notes.inform(kTagLike, chunk.located(comment.data(),
                                         "skipped as a comment, as the other items are numbers"));
  }
}

}  // namespace

void blank_comments(std::string_view part, TextChunk& chunk, bool names_are_read, NoteBox& notes) {
  for (const char marker : kCommentMarkers) {
    for (auto at = part.find(marker); at != std::string_view::npos;
         at = part.find(marker, at + 1)) {
      if (!starts_line(&part[at])) continue;
      const std::size_t offset = &part[at] - chunk.data();
      std::string_view rest = chunk.text().substr(offset);
      const std::string_view comment = take_line(rest);
      remark_on(comment, chunk, names_are_read, notes);
      std::fill_n(chunk.data() + offset, comment.size(), ' ');
    }
  }
}

void blank_marks(std::string_view part, TextChunk& chunk) {
  for (auto at = part.find('-'); at != std::string_view::npos; at = part.find('-', at + 1)) {
    char* sign = chunk.data() + (&part[at] - chunk.data());
    if (is_space(sign[-1]) && is_spmf_mark({sign, 2}) && is_space(sign[2]))
      std::fill_n(sign, 2, ' ');
  }
}

}  // namespace crop::internal
