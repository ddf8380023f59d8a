// The second stage: tells the titles and the header at the top of a table from its rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "input/containers/table_sample.hpp"
#include "input/input_options.hpp"

namespace crop::internal::detection {

// What the text of a table shows, beyond its cells.
struct TextTraits {
  bool is_numeric = false;      // nearly all lines are whole numbers
  bool has_spaces = false;      // between the cells
  bool is_on_trial = false;     // the lines are fimi, unless they prove to be a table
  std::uint64_t rule_line = 0;  // of the rule under a printed header
};

// How far the first row differs from the others.
enum class HeaderSign { kNone, kWeak, kFair, kSure };

// In rows of the sample.
struct TableTop {
  std::size_t remarks = 0;
  // With the remarks. Without a header, the rest of them may yet prove to be short baskets.
  std::size_t titles = 0;
  std::size_t first_data = 0;
  // A copy, with the names that the row lacks or leaves to a second row.
  std::optional<SampleRow> header;
  HeaderSign sign = HeaderSign::kNone;
};

// `known` is the row that the options or the file before show to be the header.
TableTop find_header(const TableSample& sample, const TextTraits& text, const InputOptions& options,
                     std::optional<std::size_t> known = {});

// For the first row of `table`. Any row could be a basket, so that takes strong signs, unless the
// options say that the table is something else.
HeaderSign header_sign(Rows table, const TableSample& sample, const InputOptions& options,
                       bool is_on_trial = false);
// Whether the first row of `table` says more about the columns that `header` names.
bool continues_header(const SampleRow& header, Rows table, const TableSample& sample,
                      const InputOptions& options);

}  // namespace crop::internal::detection
