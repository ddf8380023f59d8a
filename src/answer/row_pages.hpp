// Turns sorted keys into the rows of an answer, a page at a time.
#pragma once

#include "answer/key_sorter.hpp"
#include "answer/ranked_items.hpp"

namespace crop::internal {

struct PagedRows {
  std::shared_ptr<KeySorter> keys;
  std::shared_ptr<RankedItems> items;
  std::size_t threads = 1;
};

// The different first items of the first keys, whose ranks are below `items`.
std::uint64_t count_first_items(const PagedRows& rows, std::uint64_t row_count, Rank items);

// Gives the answer its first `row_count` keys as rows.
void attach_rows(PagedRows rows, Answer& answer);

}  // namespace crop::internal
