// Which layouts fit a table, going by the profiles of its columns.
//
// In a file of baskets the columns are interchangeable, or their values never overlap. Anything
// else is a table of another kind, and is never read as baskets without a word.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "input/detection/table_profile.hpp"
#include "input/input_options.hpp"

namespace crop::internal {

// One way to read a table.
struct Proposal {
  InputFormat format = InputFormat::kBaskets;
  std::string meaning;       // "a basket a row"
  ColumnList left_out = {};  // of those that the options leave
  ColumnList basket_columns = {};
  std::optional<std::size_t> item_column = {};  // or the column of lists
  bool has_lists = false;
  std::optional<char> list_separator = {};
  std::optional<std::string> missing = {};  // a further spelling
  bool has_quantities = false;
  std::optional<std::size_t> weight_column = {};
  std::optional<std::size_t> value_column = {};
};

struct Verdict {
  enum class Action {
    kRead,  // the first proposal
    kWarn,  // read the first, and offer the second
    kAsk
  };

  Action action;
  std::string reason;  // "the cells are yes and no"
  std::vector<Proposal> proposals;
  bool is_of_ratings = false;
};

struct TableFacts {
  const TableSample& sample;
  const InputOptions& options;
  const SampleRow* header;  // or null
  Rows data;
  const TableProfile& profile;
  ColumnList columns;  // those that have cells or a name, and that the options do not leave out
  bool is_fixed;       // the rows have one width

  // The column's name in quotes, or else "column 2".
  std::string label(std::size_t column) const;
  // The options show that the user takes the cells for items, if they can be.
  bool expects_baskets() const {
    return options.header == true || !options.ignore_columns.empty() || !options.columns.empty();
  }
  template <class Test>
  ColumnList columns_where(Test test) const {
    ColumnList found;
    for (const std::size_t column : columns) {
      if (test(profile[column], column)) found.push_back(column);
    }
    return found;
  }
};

ColumnList without(ColumnList columns, const ColumnList& others);

Verdict judge_table(const TableFacts& table);

// The parts of that.

// Fewer rows may show a pattern by chance.
inline constexpr std::size_t kRowsToTrust = 20;

// The best few, of those above 0.
template <class Score>
ColumnList best_columns(const ColumnList& columns, std::size_t most, Score score) {
  constexpr std::size_t kMostScored = 64;
  std::vector<std::pair<int, std::size_t>> scored;
  for (const std::size_t column : std::span(columns).first(std::min(columns.size(), kMostScored))) {
    if (const int points = score(column); points > 0) scored.emplace_back(-points, column);
  }
  std::ranges::sort(scored);
  ColumnList best;
  for (std::size_t at = 0; at < std::min(scored.size(), most); ++at)
    best.push_back(scored[at].second);
  return best;
}

Proposal baskets_without(ColumnList left_out = {});
Verdict read_baskets(std::string reason, ColumnList left_out = {});
// Reads baskets, and offers `other`.
Verdict warn_of(std::string doubt, Proposal other);
// Every table layout that could be meant, and last the rows as they are.
Verdict ask_among_all(const TableFacts& table, std::string reason, bool categories_first = false);

bool is_measured(const ColumnProfile& column);
// Whether all the columns could hold items of one sort.
bool are_of_one_kind(const TableProfile& profile, const ColumnList& columns);
// Baskets seldom hold an item twice, unless they are sequences from one large stock of items.
bool have_own_values(const TableProfile& profile, const ColumnList& columns);
// Rows of a few values, alike in all columns, may be baskets with repeats or answers on one scale.
std::optional<Verdict> doubt_repeats(const TableFacts& table, const ColumnList& columns);
// Whether the first cell of each row counts the others.
bool starts_with_counts(const TableFacts& table);
std::optional<Verdict> doubt_first_column(const TableFacts& table);

Verdict judge_named(const TableFacts& table);
// A header, and rows that are longer than it or of many lengths.
Verdict judge_ragged(const TableFacts& table);
Verdict judge_unnamed(const TableFacts& table);

// The columns that tell the rows apart, where the others are flags, quantities or categories.
ColumnList label_columns(const TableFacts& table);
std::optional<Verdict> judge_flags(const TableFacts& table);
std::optional<Proposal> propose_categories(const TableFacts& table);

std::optional<Verdict> judge_lists(const TableFacts& table);
// Where the names of the columns show a long table.
std::optional<Verdict> judge_named_long(const TableFacts& table);
// Rows of "user item rating".
std::optional<Verdict> judge_ratings(const TableFacts& table);
// The likeliest first.
std::vector<Proposal> propose_long(const TableFacts& table);
Proposal long_proposal(const TableFacts& table, const ColumnList& keys, std::size_t item);

}  // namespace crop::internal
