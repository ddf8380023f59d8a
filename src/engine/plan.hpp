// Divides the memory budget among the parts of a run.
#pragma once

#include <cstddef>

#include "engine/settings.hpp"
#include "items/basket_source.hpp"
#include "items/dictionary.hpp"

namespace crop::internal {

struct Plan {
  std::size_t workers;  // fewer than were asked for, if the memory cannot carry them
  std::size_t threads;
  std::size_t chunk_bytes;
  std::size_t max_basket;  // items
  std::size_t max_tile;    // items; a longer outer product is cut into tiles

  // Names and the round share a pool, within these limits; each keeps the most it has ever used.
  std::size_t pool_bytes;
  std::size_t least_name_bytes;
  std::size_t most_name_bytes;
  std::size_t most_round_bytes;
  std::size_t bytes_per_name;  // besides its text
  std::size_t bytes_per_word;  // of a batch, over all its copies

  // Address space, with room for the chunks that are under way when a limit is reached.
  Dictionary::Capacity dictionary;
  std::size_t word_capacity;
  std::size_t board_bytes;

  unsigned item_floor_bits;
  std::size_t answer_bytes;
  SourceResources source;
  WorkerSettings worker;
};

// Throws UsageError if the classic tables that were asked for do not fit.
Plan make_plan(const Settings& settings);

// As many as there are cores, while each has memory enough to be of use.
std::size_t default_workers(std::size_t memory);

}  // namespace crop::internal
