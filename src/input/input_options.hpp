// How to read baskets: the checked form of the input options.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/shared_words.hpp"
#include "input/arrow/table_opener.hpp"
#include "input/rows/period.hpp"
#include "items/stretch.hpp"

namespace crop::internal {

enum class InputFormat {
  kAuto,
  kFimi,
  kBaskets,
  kLong,
  kOneHot,
  kBagOfWords,
  kCategories,
  kList,
  kBlocks,
  kText
};

// By InputFormat.
inline constexpr auto kFormatNames = std::to_array<std::string_view>(
    {"auto", "fimi", "baskets", "long", "onehot", "bow", "categories", "list", "blocks", "text"});

constexpr std::string_view name_of(InputFormat format) {
  return kFormatNames.at(static_cast<std::size_t>(format));
}

// Whether the format reads lines as they are, and so has no cells or columns.
constexpr bool is_of_lines(InputFormat format) {
  return format == InputFormat::kFimi || format == InputFormat::kBagOfWords ||
         format == InputFormat::kBlocks || format == InputFormat::kText;
}

// Whether a basket's items come in an order of their own.
constexpr bool has_order(InputFormat format) {
  return format != InputFormat::kOneHot && format != InputFormat::kCategories &&
         format != InputFormat::kBagOfWords;
}

// The one delimiter of two characters, from MovieLens.
inline constexpr std::string_view kDoubleColon = "::";

// What becomes of a basket that has no item.
enum class EmptyBaskets : std::uint8_t { kSkipped, kSkippedWithNote, kKept };

// A column is a name from the header or a 1-based number. A list of them may hold ranges: "8-18".
struct InputOptions {
  SharedWords paths;  // "-" is standard input; never empty
  InputFormat format = InputFormat::kAuto;
  std::optional<std::string> delimiter;  // one character, or kDoubleColon
  std::optional<char> quote;             // 0 if nothing is quoted
  std::optional<bool> header;            // --header or --no-header; otherwise told from the content
  std::vector<std::string> columns;
  std::vector<std::string> ignore_columns;
  std::vector<std::string> basket_columns;
  std::vector<std::string> item_columns;
  std::vector<std::string> list_columns;
  std::optional<char> list_separator;
  std::optional<std::string> order_column;
  std::optional<std::string> weight_column;
  std::optional<std::string> value_column;
  std::vector<std::string> where;                   // "quantity>0"
  std::optional<std::vector<std::string>> missing;  // in place of the usual spellings
  std::optional<std::string> names_path;
  std::vector<std::string> names_columns;  // the id and the name, or none
  std::optional<std::string> sheet;
  std::optional<std::string> vocabulary_path;
  std::optional<std::string> encoding;  // any name that iconv knows
  bool transpose = false;
  std::vector<std::string> fill_down;
  std::optional<std::string> time_format;
  bool fold_case = false;
  std::optional<std::string> only_path;
  std::optional<std::uint64_t> max_basket;
  bool skip_bad = false;
  std::vector<std::string> time_columns;  // one, or a date and a time of day
  Duration session_gap = 0;
  Duration within = 0;
  Stretch last;
  bool reads_once = false;  // --one-pass
  std::optional<std::string> group_column;
  std::optional<CalendarPeriod> group_period;
  bool across = false;
  EmptyBaskets empty_baskets = EmptyBaskets::kSkipped;
  // The engine applies --exclude and --item. The readers only look for their names, which are those
  // of --exclude and then the others.
  std::vector<std::string> named_items;
  std::size_t excluded_count = 0;
  std::vector<std::string> repeated;  // options for one column, of which the last use counts

  bool keeps_order = false;  // the order of a basket's items counts, and so do their repeats
  bool in_pieces = false;    // a long basket may come in several chunks; see Fetched::Piece

  // No report is due before the end, so a slow pipe is judged only once it has given a full sample.
  bool can_wait = false;
  // The arguments as they were typed, from which advice makes whole commands.
  SharedWords command;
  // If there is one, it is asked for each path first.
  TableOpener open_table;

  bool keeps_empty() const { return empty_baskets == EmptyBaskets::kKept; }
  bool has_groups() const { return group_column || group_period; }
  // Whether sessions are given out as they close.
  bool streams_sessions() const { return session_gap != 0 && !can_wait; }
  // Whether a long basket is in fact cut: nothing has to judge it whole.
  bool cuts_pieces() const { return in_pieces && !max_basket && !last.is_given(); }
  // Whether all rows of a long table are one log, which only gaps cut into baskets.
  bool is_one_log() const { return session_gap != 0 && basket_columns.empty(); }
  // Without a column that tells the basket, each row of several items may be one.
  bool may_list_columns() const {
    return basket_columns.empty() && session_gap == 0 && item_columns.size() > 1;
  }
};

// Fills in the format that the other options imply. Throws UsageError if they contradict each
// other.
InputOptions settle_input(InputOptions options);

// Throws UsageError if the order of items counts, and `format` has none. `subject` starts the
// message.
void check_has_order(InputFormat format, const InputOptions& options, std::string_view subject);

// Those of --order-column, --weight-column, --value-column, --time-column and --by, which hold no
// items.
std::vector<std::string> detail_columns(const InputOptions& options);
// Every column that an option mentions, but for one that only a header can tell.
std::vector<std::string> columns_given(const InputOptions& options);

// The item that a name in an option stands for: folded, if the items are.
std::string name_as_read(std::string_view name, const InputOptions& options);

// Whether the options make sense only for rows of cells.
bool calls_for_table(const InputOptions& options);

// From 1, with both ends. "3-" has no last.
struct ColumnRange {
  std::size_t first;
  std::optional<std::size_t> last;
};
std::optional<ColumnRange> range_in(std::string_view text);
// Whether `column` is neither a number nor a range.
bool is_column_name(std::string_view column);

}  // namespace crop::internal
