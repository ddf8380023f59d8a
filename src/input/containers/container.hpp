// A way to keep rows of cells in text. A container knows nothing of layouts.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/rows/row.hpp"
#include "input/text/framing.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

// How CSV is written.
struct Dialect {
  std::string separator = ",";   // one character; a space stands for any run of them
  char quote = '"';              // 0 if nothing is quoted
  bool has_backslashes = false;  // which escape a quote, and each other
  bool is_told = false;          // the quote is no guess
};

struct RowRequest {
  ColumnSet columns = ColumnSet::all();    // the cells of others need not be decoded
  std::string_view header_row = {};        // copies of it are passed over
  std::span<const std::size_t> keys = {};  // bytes in these columns are never trimmed
  bool keeps_typed = false;  // TableRow::typed must be as it was before any cell was decoded
};

using RowVisit = std::function<void(TableRow&)>;

// Serves one file, on many threads at once.
class Container {
 public:
  virtual ~Container() = default;

  // "CSV with commas".
  virtual std::string description() const = 0;
  // For the summary line; empty for delimited text.
  virtual std::string_view name() const { return {}; }
  virtual const Framing& framing() const;
  virtual RowSchema schema() const { return {}; }
  // Only for the CSV that the vector code reads.
  virtual const Dialect* dialect() const { return nullptr; }
  bool splits_at(std::string_view separator) const {
    return dialect() != nullptr && dialect()->separator == separator;
  }
  // The most items that a row can give without any text for them.
  virtual std::size_t implied_items() const { return 0; }

  // Visits the rows of `text`, which is whole records of the decoded `chunk`. It may change the
  // text.
  // A damaged row goes to TextChunk::reject().
  virtual void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
                    const RowVisit& visit) const = 0;
};

// "commas", "tabs", "'::'".
std::string name_of_delimiter(std::string_view delimiter);

// A row a line, whose cells may be in quotes of either kind, or in brackets. Without a delimiter,
// the line is one cell.
std::shared_ptr<const Container> quoted_lines_container(std::string_view delimiter);

}  // namespace crop::internal
