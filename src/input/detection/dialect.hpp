// The first stage: how the lines of a text are cut into cells, if they are.
#pragma once

#include <optional>
#include <string_view>

#include "input/containers/csv.hpp"
#include "input/detection/plain_lines.hpp"

namespace crop::internal::detection {

struct TextDialect {
  enum class Kind {
    kWords,        // between spaces, and in no columns
    kWordColumns,  // the same, unless the columns prove to be a table
    kCsv,
    kLooseQuotes,   // cells in quotes of either kind, or in brackets
    kPrintedTable,  // with rules or boxes
  };

  Kind kind = Kind::kWords;
  Dialect cells = {};
  bool has_declaration = false;  // a spreadsheet's first line, "sep=;"
  bool has_no_rows = false;      // so what is split is read as baskets, with the doubt alone
  std::optional<Doubt> doubt = {};
};

// `lines` are the first of `text`, and there is at least one. `earlier` is the dialect of the
// baskets in the file before.
TextDialect find_dialect(std::string_view text, Lines lines, const InputOptions& options,
                         bool at_top = true, const Dialect* earlier = nullptr);

}  // namespace crop::internal::detection
