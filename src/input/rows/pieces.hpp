// Splits text whose parts may be in quotes of either kind, with backslashes in them: ARFF, Weka's
// CSV and Python's lists. The vector code for plain CSV is in containers/cell_scan.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace crop::internal {

struct Splitting {
  std::string_view separator;  // empty for none; a space stands for any run of white space
  bool nests = false;          // a separator between brackets does not count
};

struct Piece {
  std::string_view text;  // trimmed, and without its quotes and escapes
  bool was_quoted;
};

// The size of the quoted text at the start of `text`, with its quotes; 0 if there is none.
std::size_t quoted_size(std::string_view text);
// The same for text in brackets of any kind.
std::size_t bracketed_size(std::string_view text);

// Appends what stands between the quotes of `quoted`, with its escapes undone.
void append_unquoted(std::string_view quoted, std::string& out);

class PieceSplitter {
 public:
  // A piece is quoted only if its quotes enclose all of it, so an apostrophe is text. The result
  // lasts until the next call.
  const std::vector<Piece>& split(std::string_view text, const Splitting& splitting);

 private:
  std::vector<Piece> pieces_;
  std::string unquoted_;
};

}  // namespace crop::internal
