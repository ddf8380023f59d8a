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
  std::size_t bytes_per_id;    // in all tables by item
  bool is_for_rounds;

  // Without its text.
  std::size_t bytes_per_name() const { return bytes_per_id + Dictionary::kBytesPerName; }
};

struct Plan {
  std::size_t workers;  // fewer than were asked for, if the memory cannot carry them
  std::size_t threads;
  std::size_t spare_bytes;  // see Threads
  std::size_t chunk_bytes;
  std::size_t max_basket;  // items
  std::size_t max_tile;    // items; a longer outer product is cut into tiles

  IntakeLimits rounds;               // for summaries
  IntakeLimits copy;                 // for whole rows, while the batch is their copy of the input
  IntakeLimits names_only;           // the same, where small numbers must pass a gate too
  std::size_t overflow_batch_bytes;  // the most for either, once the copy is a file
  std::size_t rows_bytes;            // all that whole rows may use, with the batch and the items
  std::uint32_t tile_items;          // that whole rows can count at once without their names

  std::size_t wave_sums;        // that the board takes to the workers at once
  std::size_t sums_per_thread;  // that wait for their turn

  // Address space, with room for the chunks that are under way when a limit is reached.
  Dictionary::Capacity dictionary;
  std::size_t word_capacity;
  std::size_t board_bytes;

  unsigned item_floor_bits;
  std::size_t answer_bytes;
  SourceResources source;
  WorkerSettings worker;

  // What whole rows have for blocks and the ranking, beside a tile and `other_bytes`.
  std::size_t room_beside_tile(std::size_t items, std::size_t other_bytes) const {
    const std::size_t paid = items - std::min<std::size_t>(items, copy.free_numbers);
    return rows_bytes - std::min(paid * copy.bytes_per_id + other_bytes, rows_bytes / 4 * 3);
  }
};

// For each word of a round. A span has two ends.
inline std::size_t round_index_bytes(PairKind kind) { return kind.keeps_order() ? 8 : 4; }

// Throws UsageError if the classic tables that were asked for do not fit.
Plan make_plan(const Settings& settings);

// As many as there are cores, while each has memory enough to be of use.
std::size_t default_workers(std::size_t memory);

}  // namespace crop::internal
