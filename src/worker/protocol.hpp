// What the coordinator asks of its workers, and what they answer.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>

#include "answer/question.hpp"
#include "base/bounds.hpp"
#include "parallel/message.hpp"
#include "sketch/ring.hpp"

namespace crop::internal {

// A message is a Command and then the fields listed here. "hashes" is a ById<Position> that covers
// every item in use. Every command is answered by a Status, after the records named here.
enum class Command : std::uint8_t {
  kConfigure,  // WorkerSettings

  // A round that is the whole input: RankOrder, Round, name ranks, item counts -> Candidate
  kRankRound,

  // The first pass over a longer input.
  kSummarise,  // SummariseOrder, Round, histories by label, hashes, ById labels, ById reaches
  kReport,     // Question -> Candidate
  kListBest,   // k -> the k highest lower bounds held
  kDump,       // hashes -> DumpEntry
  kLoad,       // LoadOrder, hashes, ById item bounds, FloorSteps, PairUpdates

  // Making room in the dictionary.
  kListItems,  // first id, end id -> words of a bitmap of the ids that held pairs use
  kShed,       // the id that the names lie below, the classic engine's weight limit, hashes

  // Further passes.
  kDropSummaries,
  kFindSuspects,  // bar, first id, end id, hashes -> as kListItems, for the suspects
  kSuspectAll,
  kBeginCensus,  // CensusOrder
  kEndCensus,    // CensusGoal
  kBeginSlice,
  kRecount,  // Round, hashes
  kHarvest,  // Question -> Candidate

  // The classic engine.
  kClassicRound,  // whether weights may be negative, Round
  kClassicList,   // instance, Interval of buckets, bar -> PairKey
  kClassicQuery,  // ClassicQuery array -> ClassicReading
};

struct ClassicSettings {
  std::uint64_t buckets = 0;  // 0 for the default engine
  std::uint32_t slots = 2;
  std::uint32_t repeats = 1;
  bool count_sketch = false;
};

struct WorkerSettings {
  Shard shard;
  std::size_t summary_bytes = 0;
  std::size_t shortlist_bytes = 0;
  ClassicSettings classic;
};

struct RankOrder {
  Question question;
  double cut;
  double baskets;
};

struct SummariseOrder {
  double cut;
  bool negative;
};

struct LoadOrder {
  Interval interval;  // of the floors and pairs that follow
  bool last;          // ends the round
};

struct CensusOrder {
  std::uint64_t part;
  std::uint64_t parts;
  double unit;  // of the counters
};

struct CensusGoal {
  double bar;
  double most_slices;  // that counting the suspects may take
};

struct Candidate {
  ItemId a;  // with per_item, the item whose partner b is
  ItemId b;
  Bounds count;
  double value;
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

struct Status {
  std::uint64_t pairs = 0;  // occurrences counted
  double seconds = 0;
  double outranked = 0;  // see Ranker
  double unseen = 0;
  double best = 0;              // the highest lower bound held
  double remaining = 0;         // the share of the suspects' interval that is still to be counted
  double lightest = kInfinity;  // classic kShed: the least weight of a pair that could go next
  bool flag = false;            // kShed: something went; kFindSuspects: a pair not held is suspect
};

inline constexpr std::uint64_t kRecordsTag = 0;
inline constexpr std::uint64_t kStatusTag = 1;

// Sends records in replies that each begin with a tag.
template <class T>
class RecordSender {
 public:
  explicit RecordSender(const Worker::Reply& reply, std::uint64_t tag = kRecordsTag)
      : reply_(reply) {
    buffer_.tag = tag;
  }

  void add(const T& record) {
    std::memcpy(buffer_.records.data() + used_, &record, sizeof record);
    used_ += sizeof record;
    if (used_ + sizeof record > buffer_.records.size()) flush();
  }
  void flush() {
    if (used_ > 0)
      reply_({reinterpret_cast<const std::byte*>(&buffer_), sizeof buffer_.tag + used_});
    used_ = 0;
  }

 private:
  struct Buffer {
    std::uint64_t tag;
    std::array<std::byte, kReplyBytes - sizeof(std::uint64_t)> records;
  };

  const Worker::Reply& reply_;
  std::size_t used_ = 0;
  Buffer buffer_;
};

template <class T>
void put_by_id(MessageWriter& message, const ById<T>& table) {
  message.put(table.first);
  message.put_array(table.values);
}

template <class T>
ById<T> get_by_id(MessageReader& message) {
  return {message.get<ItemId>(), message.array<T>()};
}

// Waits to be configured, so that the same factory serves where workers have no options to read.
std::unique_ptr<Worker> make_worker(std::size_t index, std::size_t count);

}  // namespace crop::internal
