// The fourth and fifth stages: each layout scores the ways in which it could read a table, and one
// rule decides among them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "input/detection/header.hpp"
#include "input/detection/profile.hpp"

namespace crop::internal::detection {

// A sample with its header and its profile: all that the layouts judge by.
struct Table {
  // The arguments must outlive it. The columns that `ignored` has hold no items.
  Table(const TableSample& sample, const TextTraits& text, TableTop top,
        const InputOptions& options, const ColumnSet& ignored = {}, bool profiles_all = true);
  Table(const Table&) = delete;

  const TableSample& sample;
  TextTraits text;
  TableTop top;
  const InputOptions& options;
  // A column's name is its yes, so a copy of the header is a basket of everything.
  bool cells_are_names = false;
  std::vector<SampleRow> without_copies;  // of the header, if joined files have left any
  Rows data;
  bool is_fixed;  // the rows have one width
  Profile profile;
  ColumnList columns;  // those that have cells or a name, and are not ignored

  const ColumnProfile& operator[](std::size_t column) const { return profile[column]; }
  std::size_t rows() const { return data.size(); }
  const SampleRow* header() const { return top.header ? &*top.header : nullptr; }
  // Rows have more cells than the header has names.
  bool spills() const { return top.header && !fit_in_width(data, top.header->reach); }
  // The column's name in quotes, or else "column 2".
  std::string label(std::size_t column) const;
  // The options show that the user takes the cells for items, if they can be.
  bool expects_baskets() const {
    return options.header == true || !options.ignore_columns.empty() || !options.columns.empty();
  }
  // `test` takes a ColumnProfile.
  template <class Test>
  ColumnList where(Test test, ColumnList among) const {
    std::erase_if(among, [&](std::size_t at) { return !std::invoke(test, profile[at]); });
    return among;
  }
  template <class Test>
  ColumnList where(Test test) const {
    return where(test, columns);
  }
  template <class Test>
  bool are_all(Test test, const ColumnList& among) const {
    return std::ranges::all_of(among,
                               [&](std::size_t at) { return std::invoke(test, profile[at]); });
  }
};

// What speaks for a reading. Stronger evidence outweighs any amount of weaker.
enum class Score {
  kRemote,    // nothing rules it out
  kPossible,  // there are signs of it, too weak to go by
  kLikely,    // the values fit it; plain baskets have this with no sign at all
  kAlike,     // the columns are interchangeable
  kNamed,     // names and values agree on it
  kDeclared,  // the header is of a kind that only this reading has
  kShown,     // the cells are
};

using enum Score;
using enum InputFormat;

// One way to read a table.
struct Reading {
  InputFormat format = InputFormat::kBaskets;
  Score score = Score::kRemote;
  std::string reason = {};   // "the cells are yes and no"
  ColumnList left_out = {};  // of a basket a row
  ColumnList keys = {};
  ColumnList items = {};  // of a long table, or the columns of lists
  bool has_lists = false;
  bool has_quantities = false;
  bool transposes = false;
  bool is_padded_with_zeros = false;
  std::optional<char> list_separator = {};
  std::optional<bool> header = {};  // where that differs from what was found
  std::optional<std::size_t> weight = {}, value = {}, order = {};
  // If a reading of this format wins, the user is warned with the reason.
  std::optional<InputFormat> doubts = {};
};
using Readings = std::vector<Reading>;

Readings fit_baskets(const Table& table);
Readings fit_numbered_columns(const Table& table);
Readings fit_long(const Table& table);
Readings fit_ratings(const Table& table);
Readings fit_lists(const Table& table);
Readings fit_onehot(const Table& table);
Readings fit_categories(const Table& table);
// Those of every layout, the best first. There is at least one.
Readings find_candidates(const Table& table);
// Those that complete the options, which name a format. `told` has the columns that they name.
Readings fit_options(const Table& table, Reading told);

struct Decision {
  Readings readings;  // the best first
  bool asks = false;
  std::optional<Reading> doubt = {};
};
// A clear winner is read, and anything else asks.
Decision decide(Readings candidates, bool keeps_order = false);

// What several layouts judge by.

ColumnList without(ColumnList columns, const ColumnList& others);
// The best few, of those that `score` puts above 0.
template <class Rate>
ColumnList best_of(const ColumnList& columns, std::size_t most, Rate score) {
  std::vector<std::pair<int, std::size_t>> scored;
  for (const std::size_t column : columns) {
    if (const int points = score(column); points > 0) scored.emplace_back(-points, column);
  }
  std::ranges::sort(scored);
  ColumnList best;
  for (std::size_t at = 0; at < std::min(scored.size(), most); ++at)
    best.push_back(scored[at].second);
  return best;
}
Reading long_reading(Score score, std::string reason, ColumnList keys, ColumnList items);
// Whether all the columns could hold items of one sort.
bool are_of_one_kind(const Table& table, const ColumnList& columns);
// Baskets seldom hold an item twice, unless they were sorted or come from one large stock of items.
bool repeat_within_rows(const Table& table, const ColumnList& columns);
bool have_own_values(const Table& table, const ColumnList& columns);
// Without a header: ids beside names, or dates and amounts, as no file of baskets has them.
bool has_mixed_columns(const Table& table);
bool has_many_zeros(const Table& table);
// The columns that tell the rows apart, where the others are flags, quantities or categories.
ColumnList label_columns(const Table& table);

}  // namespace crop::internal::detection
