// How one file is laid out, as the options and a sample of its text tell.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/input_options.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {

struct FileLayout {
  InputFormat format = InputFormat::kFimi;
  std::uint64_t skipped_lines = 0;  // a title, a header and the like
  // The sample had one word on each line, which fits any format: look again after it.
  bool provisional = false;
  // Most items are numbers, so comment lines and SPMF's marks are not items.
  bool numeric = false;

  // fimi
  bool has_item_names = false;
  // What the first line would say if it were a header of counts; 0 if it cannot be one.
  std::uint64_t claimed_baskets = 0;
  std::uint64_t claim_line = 0;

  // baskets, long and onehot. Columns count from 0.
  char delimiter = ',';
  std::string header_row;                 // as typed; empty if there is none
  std::vector<std::string> column_names;  // for onehot, one for each column
  std::size_t width = 0;                  // for long and onehot
  std::vector<bool> ignored;              // may be shorter than a row
  std::vector<std::size_t> basket_columns;
  std::size_t item_column = 0;

  // bow
  std::uint64_t documents = 0;
  std::uint64_t words = 0;
  std::uint64_t entries = 0;

  void ignore(std::size_t column) {
    if (column >= ignored.size()) ignored.resize(column + 1);
    ignored[column] = true;
  }
  bool is_ignored(std::size_t column) const { return column < ignored.size() && ignored[column]; }
};

constexpr std::string_view name_of(InputFormat format) {
  switch (format) {
    case InputFormat::kAuto:
      return "auto";
    case InputFormat::kFimi:
      return "fimi";
    case InputFormat::kBaskets:
      return "baskets";
    case InputFormat::kLong:
      return "long";
    case InputFormat::kOneHot:
      return "onehot";
    case InputFormat::kBagOfWords:
      return "bow";
  }
  return {};
}

inline constexpr std::string_view kItemNameTag = "@ITEM=";
inline constexpr std::string_view kSpmfTag = "@CONVERTED_FROM_";

inline bool can_delimit(char byte) {
  return byte > 0 && (byte & 0x80) == 0 && byte != '"' && !is_line_end(byte);
}

// Among numbers.
inline constexpr std::string_view kCommentMarkers = "#%@";
inline bool starts_comment(char byte) {
  return kCommentMarkers.find(byte) != std::string_view::npos;
}
// "# like this", which no tag or name resembles.
inline bool is_remark(std::string_view line) {
  const std::size_t text = line.find_first_not_of(kCommentMarkers);
  return text > 0 && !line.empty() && (text == std::string_view::npos || is_space(line[text]));
}
inline bool is_spmf_mark(std::string_view word) { return word == "-1" || word == "-2"; }

}  // namespace crop::internal
