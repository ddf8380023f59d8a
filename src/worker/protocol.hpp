// The orders that the coordinator gives its workers. Each is a type that ties its arrays, and names
// the Record that a worker may send any number of in answer, and the Result that it ends with.
#pragma once

#include <bitset>
#include <cstdint>
#include <memory>
#include <tuple>
#include <variant>

#include "answer/question.hpp"
#include "base/doorbell.hpp"
#include "corpus/block.hpp"
#include "rows/selectors.hpp"
#include "sketch/round_summary.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

struct ClassicSettings {
  std::uint64_t buckets = 0;  // 0 for the default engine
  std::uint32_t slots = 2;
  std::uint32_t repeats = 1;
  bool count_sketch = false;
};

struct WorkerSettings {
  Shard shard;
  std::size_t summary_bytes = 0;
  ClassicSettings classic;
};

// Records and results. Results are added up over the workers.

struct Nothing {
  void add(Nothing /*other*/) {}
};

struct HeldPair {
  PairKey key;
  Bounds count;
};

// What is known of the pairs that were not sent.
struct Unsent {
  double outranked = 0;  // see LeftOut
  double unseen = 0;
  double best = 0;  // the highest lower bound held, sent or not

  void add(const Unsent& other) {
    *this = {std::max(outranked, other.outranked), std::max(unseen, other.unseen),
             std::max(best, other.best)};
  }
};

struct PairsShed {
  bool any = false;
  double lightest = kInfinity;  // of a classic worker: the least weight that could go next

  void add(const PairsShed& other) {
    *this = {any || other.any, std::min(lightest, other.lightest)};
  }
};

// A held pair; or, without a key, the end of a bucket and its floor.
struct DumpEntry {
  PairKey key;
  std::uint64_t position;
  Bounds count;
};

struct ClassicQuery {
  PairKey key;
  Position first_hash;
  Position second_hash;
};

struct ClassicReading {
  std::uint32_t query;
  std::uint16_t instance;
  bool held;
  Bounds count;
  double estimate;
};

// Orders. `hashes` covers every item in use.

// Comes first, and again to drop the summaries.
struct Configure {
  using Record = Nothing;
  using Result = Nothing;
  WorkerSettings settings;
};

// Has each worker count the rows of a block that lie in its interval, and select from them.
struct CountRows {
  using Record = std::uint64_t;  // the words of KeyRules::keys()
  using Result = LeftOut;
  SelectorRules rules;
  Labels labels;
  Block block;
  std::span<const std::uint32_t> worker_starts;  // in the block's rows
  // Where the baskets of the rows outgrow the board, their counters are kept from piece to piece.
  bool is_first_piece = true;
  bool is_last_piece = true;
  std::optional<Words<kMostWords>> bar;  // see Ranking::bar()

  auto arrays() { return std::tie(labels, block, worker_starts); }
};

// Under --last, a stretch is cut into 16 slices, and reaches into one more.
inline constexpr std::size_t kSlices = 17;

// From now on a worker has a summary for each slice, and lists their sum.
struct UseSlices {
  using Record = Nothing;
  using Result = Nothing;
  std::size_t current = 0;     // the one that rounds are for
  std::bitset<kSlices> kept;   // the others are emptied
  std::bitset<kSlices> whole;  // the others add to upper bounds alone
};

// Widens the bounds of the held pairs that a round does not count, by the reach of their lighter
// item. Without `rows`, those are the pairs of an item that has no label, and it lists all others
// as a row above a column.
struct Widen {
  using Record = Words<1>;
  using Result = Nothing;
  bool negative = false;
  bool is_directed = false;
  Range rows;
  ById<Label> labels;
  ById<double> reaches;

  auto arrays() { return std::tie(labels, reaches); }
};

// Some sums of a round. Each worker has an equal part of `sums`, which starts with its own.
struct AddSums {
  using Record = Nothing;
  using Result = Nothing;
  bool negative = false;
  bool are_counts = true;
  std::optional<double> cut;  // with the last sums of the round
  ById<Position> hashes;
  std::span<const std::uint32_t> sizes;  // by worker
  std::span<const PairUpdate> sums;

  auto arrays() { return std::tie(hashes, sizes, sums); }
};

// The held pairs that may be rows.
struct ListCandidates {
  using Record = HeldPair;
  using Result = Unsent;
  Question question;
};

// The highest lower bounds held.
struct ListBest {
  using Record = double;
  using Result = Nothing;
  std::uint64_t count = 0;
};

struct Dump {
  using Record = DumpEntry;
  using Result = Nothing;
  ById<Position> hashes;
  auto arrays() { return std::tie(hashes); }
};

// A part of a saved sketch.
struct Load {
  using Record = Nothing;
  using Result = Nothing;
  Interval interval;  // of the floors and the pairs
  bool ends_round = false;
  ById<Position> hashes;
  ById<double> item_bounds;
  std::span<const FloorStep> floors;
  std::span<const PairUpdate> pairs;
  auto arrays() { return std::tie(hashes, item_bounds, floors, pairs); }
};

// The words of a bitmap of the ids in a range that held pairs use.
struct ListItems {
  using Record = std::uint64_t;
  using Result = Nothing;
  Range ids;
};

// Evicts light pairs that have an id below `names_end`, to make room in the dictionary.
struct Shed {
  using Record = Nothing;
  using Result = PairsShed;
  ItemId names_end = 0;
  double classic_limit = 0;  // on their weight
};

struct CountClassic {
  using Record = Nothing;
  using Result = Nothing;
  Labels labels;  // each class in the order of its hashes
  std::span<const ItemId> ids;
  std::span<const Position> hashes;
  Block block;

  auto arrays() { return std::tie(labels, ids, hashes, block); }
};

// The pairs of some buckets of one instance that reach the bar.
struct ListClassic {
  using Record = PairKey;
  using Result = Unsent;
  std::uint32_t instance = 0;
  Interval buckets;
  double bar = 0;
};

struct QueryClassic {
  using Record = ClassicReading;
  using Result = Nothing;
  std::span<const ClassicQuery> queries;
  auto arrays() { return std::tie(queries); }
};

// A message's kind is the index of its order here.
using AnyOrder =
    std::variant<Configure, CountRows, UseSlices, Widen, AddSums, ListCandidates, ListBest, Dump,
                 Load, ListItems, Shed, CountClassic, ListClassic, QueryClassic>;

// It waits to be configured, so that the same factory serves where workers have no options to
// read. `doorbell` may be null.
std::unique_ptr<Worker> make_worker(std::size_t index, std::size_t count, const Doorbell* doorbell);

}  // namespace crop::internal
