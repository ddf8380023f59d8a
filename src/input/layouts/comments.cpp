#include "input/layouts/comments.hpp"

#include <algorithm>
#include <span>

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
    notes.warn(kLateNames,
               advised(chunk.located(comment.data(), "item names so far from the top are ignored"),
                       names_first(chunk)));
  } else if (comment.size() > 1 && !is_space(comment[1]) && !starts_comment(comment[1]) &&
             !comment.starts_with(kSpmfTag) && !notes.has(kTagLike)) {
    notes.inform(kTagLike, chunk.located(comment.data(),
                                         "skipped as a comment, as the other items are numbers"));
  }
}

void blank_inline_amounts(std::span<char> line) {
  constexpr std::string_view kSequenceTotal = "SUtility:";
  const std::string_view text(line.data(), line.size());
  const std::size_t end = std::min(text.find(kSequenceTotal), text.size());
  std::ranges::fill(line.subspan(end), ' ');
  bool is_inside = false;
  for (char& byte : line.first(end)) {
    is_inside |= byte == '(' || byte == '[' || byte == '<';
    const bool closes = byte == ')' || byte == ']' || byte == '>';
    if (is_inside) byte = ' ';
    is_inside &= !closes;
  }
}

}  // namespace

Advice names_first(const TextChunk& chunk) {
  return chunk.notes().adviser().through("to move the @ITEM= lines to the top",
                                         R"(sh -c 'grep ^@ITEM= "$0"; grep -v ^@ITEM= "$0"')",
                                         chunk.file_name());
}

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

void blank_amounts(SpmfDialect dialect, TextChunk& chunk) {
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty() || starts_comment(line.front())) continue;
    const std::span bytes(chunk.data() + chunk.place_of(line), line.size());
    if (dialect == SpmfDialect::kInline) {
      blank_inline_amounts(bytes);
    } else {
      std::fill(std::ranges::find_first_of(bytes, std::string_view(":|")), bytes.end(), ' ');
    }
  }
}

}  // namespace crop::internal
