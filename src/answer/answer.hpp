// The rows that answer a Question, and what is proved about them.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "base/bounds.hpp"

namespace crop::internal {

// Some baskets that have their own answer, under --by.
struct Group {
  std::string_view name;
  std::uint64_t baskets = 0;
  double population = 0;
  std::uint64_t tests = 0;  // see Answer
  std::uint64_t rows_before = 0;
};

// For a product, the items are the 1-based row and column in decimal, and counts are signed values.
struct Row {
  std::string_view item_a;
  std::string_view item_b;
  Bounds count;
  // The best single figure: the computed sum of a product's entry, or a Count-Sketch estimate.
  double value = 0;
  // The items' Margins. Meaningful only where a measure needs them.
  Bounds total_a;
  Bounds total_b;
  bool certain = false;
  double q = 0;  // as a significance
  const Group* group = nullptr;

  // `place` is among all rows.
  std::uint64_t rank_at(std::uint64_t place) const {
    return group != nullptr ? place - group->rows_before : place;
  }
};

using RowVisitor = std::function<void(const Row&)>;

struct RowPrinter {
  // Appends the text of some rows, which `first` others come before. For many threads at once.
  std::function<void(std::span<const Row> rows, std::uint64_t first, std::string& text)> print;
  // Takes the texts in order, each with its number of rows. False asks for no more.
  std::function<bool(std::string_view text, std::size_t rows)> write;
};

struct Answer {
  // Visits the rows in report order, as often as it is called. A row's text lasts for its visit.
  std::function<void(const RowVisitor&)> for_each_row = [](const RowVisitor&) {};
  // A faster way through the same rows, if there is one.
  std::function<void(const RowPrinter&)> print_on_threads;
  // Only if the rows come group by group. A group may have none.
  std::function<void(const std::function<void(const Group&)>&)> for_each_group;
  std::uint64_t row_count = 0;
  std::uint64_t certain_count = 0;
  // The rows are proved to be those of a full count, ties included.
  bool exact = false;
  // Every row is known to have tight totals, and a count that is tight but for rounding.
  bool all_tight = false;
  // Eight bytes can be read from the start of each name.
  bool names_are_padded = false;
  // A pair that is not listed ties with the last row.
  bool more_tie = false;
  // Bounds the count, or magnitude, of every pair that is not listed.
  double unlisted_upper = 0;
  // Where a ranking by a measure has counted them, and else 0: the pairs that the item filters
  // admit, met or not; and with per_item, the items that have no row.
  std::uint64_t tests = 0;
  std::uint64_t items_without_rows = 0;

  // The same as for_each_row, until `visit` returns false.
  void for_each_row_while(const std::function<bool(const Row&)>& visit) const {
    struct Enough {};
    try {
      for_each_row([&](const Row& row) {
        if (!visit(row)) throw Enough();
      });
    } catch (const Enough&) {  // NOLINT(bugprone-empty-catch): it only ends the loop
    }
  }

  // Leaves out all rows after the first `count`, which is at least 1, and changes no claim.
  void keep_first_rows(std::uint64_t count) {
    replace_rows([all = *this, count](const RowVisitor& visit) {
      std::uint64_t left = count;
      all.for_each_row_while([&](const Row& row) {
        visit(row);
        return --left > 0;
      });
    });
    row_count = std::min(row_count, count);
  }

  // Puts other rows in the place of these.
  void replace_rows(std::function<void(const RowVisitor&)> rows) {
    for_each_row = std::move(rows);
    print_on_threads = {};
  }
};

}  // namespace crop::internal
