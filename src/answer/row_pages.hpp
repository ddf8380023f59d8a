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

// Gives the answer its first `row_count` keys as rows.
void attach_rows(PagedRows rows, Answer& answer);

}  // namespace crop::internal
