// The orders that the coordinator gives its workers. Each is a type that names its fields once, the
// Record that a worker may send any number of in answer, and the Result that it ends with.
#pragma once

#include <cstdint>
#include <memory>
#include <tuple>
#include <variant>

#include "answer/question.hpp"
#include "base/doorbell.hpp"
#include "rows/count_rows.hpp"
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

struct Candidate {
  PairKey key;
  Bounds count;
};

// What is known of the pairs that were not sent.
struct Unsent {
  double outranked = 0;  // see Ranker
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

// Orders. `hashes` covers every item in use. A Round is no field: the sieve writes it in place,
// before them.

// Comes first, and again to drop the summaries.
struct Configure {
  using Record = Nothing;
  using Result = Nothing;
  WorkerSettings settings;
  auto fields() { return std::tie(settings); }
};

struct Summarise {
  using Record = Nothing;
  using Result = Nothing;
  double cut = 0;
  bool negative = false;
  bool may_give_up = false;                // on the rest of the round, when time is up
  std::span<const double> histories;       // by label: bounds the item's total before the round
  std::span<const std::uint64_t> indices;  // by label, in a matrix, if only some entries count
  ById<Position> hashes;
  // Empty if there is no cut and no giving up.
  ById<Label> labels;
  ById<double> reaches;
  Round round;
  auto fields() {
    return std::tie(cut, negative, may_give_up, histories, indices, hashes, labels, reaches);
  }
};

// The held pairs that may be rows.
struct ListCandidates {
  using Record = Candidate;
  using Result = Unsent;
  Question question;
  auto fields() { return std::tie(question); }
};

// The highest lower bounds held.
struct ListBest {
  using Record = double;
  using Result = Nothing;
  std::uint64_t count = 0;
  auto fields() { return std::tie(count); }
};

struct Dump {
  using Record = DumpEntry;
  using Result = Nothing;
  ById<Position> hashes;
  auto fields() { return std::tie(hashes); }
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
  auto fields() { return std::tie(interval, ends_round, hashes, item_bounds, floors, pairs); }
};

// The words of a bitmap of the ids in a range that held pairs use.
struct ListItems {
  using Record = std::uint64_t;
  using Result = Nothing;
  ItemId first = 0;
  ItemId end = 0;
  auto fields() { return std::tie(first, end); }
};

// Evicts light pairs that have an id below `names_end`, to make room in the dictionary.
struct Shed {
  using Record = Nothing;
  using Result = PairsShed;
  ItemId names_end = 0;
  double classic_limit = 0;  // on their weight
  auto fields() { return std::tie(names_end, classic_limit); }
};

struct CountClassic {
  using Record = Nothing;
  using Result = Nothing;
  bool negative = false;
  Round round;
  auto fields() { return std::tie(negative); }
};

// The pairs of some buckets of one instance that reach the bar.
struct ListClassic {
  using Record = PairKey;
  using Result = Unsent;
  std::uint32_t instance = 0;
  Interval buckets;
  double bar = 0;
  auto fields() { return std::tie(instance, buckets, bar); }
};

struct QueryClassic {
  using Record = ClassicReading;
  using Result = Nothing;
  std::span<const ClassicQuery> queries;
  auto fields() { return std::tie(queries); }
};

// A message is the index of its order here, and then its fields.
using AnyOrder = std::variant<Configure, CountRows, Summarise, ListCandidates, ListBest, Dump, Load,
                              ListItems, Shed, CountClassic, ListClassic, QueryClassic>;

// It waits to be configured, so that the same factory serves where workers have no options to
// read. `doorbell` may be null.
std::unique_ptr<Worker> make_worker(std::size_t index, std::size_t count, const Doorbell* doorbell);

}  // namespace crop::internal
