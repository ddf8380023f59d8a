// Divides the memory budget among the parts of a run.
#pragma once

#include <cstddef>

#include "engine/settings.hpp"
#include "items/basket_source.hpp"
#include "items/dictionary.hpp"

namespace crop::internal {

// How much an Intake may hold. Names and the batch share a pool, within these limits; each keeps
// the most that it has ever used.
struct IntakeLimits {
  std::size_t pool_bytes;
  std::size_t least_name_bytes;
  std::size_t most_name_bytes;
  std::size_t most_batch_bytes;
  std::size_t bytes_per_word;  // of a batch, over all its copies
  std::size_t narrow_saving;   // of those, while the ids fit 16 bits
  std::uint32_t numbers;       // so many are their own ids; fixed when the dictionary is made
  std::uint32_t free_numbers;  // those beyond these are paid for from the pool
  bool is_for_rounds;
};

struct Plan {
  std::size_t workers;  // fewer than were asked for, if the memory cannot carry them
  std::size_t threads;
  std::size_t chunk_bytes;
  std::size_t max_basket;  // items
  std::size_t max_tile;    // items; a longer outer product is cut into tiles

  std::size_t bytes_per_id;          // in all tables by item
  std::size_t bytes_per_name;        // with those, but without its text
  IntakeLimits rounds;               // for summaries
  IntakeLimits copy;                 // for whole rows, while the batch is their copy of the input
  IntakeLimits names_only;           // the same, where small numbers must pass a gate too
  std::size_t overflow_batch_bytes;  // the most for either, once the copy is a file
  std::size_t rows_bytes;            // all that whole rows may use, with the batch and the items

  // Address space, with room for the chunks that are under way when a limit is reached.
  Dictionary::Capacity dictionary;
  std::size_t word_capacity;
  std::size_t board_bytes;

  unsigned item_floor_bits;
  std::size_t answer_bytes;
  SourceResources source;
  WorkerSettings worker;

  Dictionary::Capacity dictionary_for(const IntakeLimits& limits) const {
    return {limits.numbers, dictionary.names, dictionary.text_bytes};
  }
};

// Throws UsageError if the classic tables that were asked for do not fit.
Plan make_plan(const Settings& settings);

// As many as there are cores, while each has memory enough to be of use.
std::size_t default_workers(std::size_t memory);

}  // namespace crop::internal
