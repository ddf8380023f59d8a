// The seam between the readers and the engine: input comes in chunks of whole baskets, which are
// fetched in order and then parsed on many threads at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/doorbell.hpp"
#include "base/thread_pool.hpp"
#include "items/basket_writer.hpp"

namespace crop::internal {

inline constexpr std::uint64_t kNoLimit = UINT64_MAX;

struct ChunkRequest {
  // A chunk is about this large, unless one basket is larger. Where it ends depends on the content
  // and on this request, and never on how a pipe happened to deliver the bytes.
  std::size_t bytes = 0;
  // At least 1. For reports after every so many baskets.
  std::uint64_t max_baskets = kNoLimit;
  // But for this: the chunk is what a pipe has, as soon as that is one record.
  bool is_eager = false;
};

struct Fetched {
  enum class Status {
    kChunk,
    // The doorbell has rung, and every whole basket received so far has been given out.
    kInterrupted,
    kEnd,  // and again on each later fetch
  };
  // Under a window, a basket of any length can come in pieces, cut between two items. Each piece is
  // a chunk of its own, and the engine joins them.
  enum class Piece { kNone, kFirst, kLater };

  Status status = Status::kEnd;
  // The chunk's baskets and items number no more than this together. For text, its size plus 2.
  std::size_t words = 0;
  // The chunk has no more baskets than this. Needed only where the request had a limit.
  std::uint64_t baskets = 0;
  Piece piece = Piece::kNone;
};

// One thread's hold on a source.
class ChunkReader {
 public:
  virtual ~ChunkReader() = default;

  // Takes the source's next chunk. One reader of a source fetches at a time, so this does as
  // little as it can. Once the doorbell has rung it takes no new bytes from a pipe and never
  // blocks: it gives out the whole baskets that it holds, and then says kInterrupted.
  virtual Fetched fetch(const ChunkRequest& request) = 0;

  // Adds that chunk's baskets to `writer`, while other readers fetch and parse.
  virtual void parse(BasketWriter& writer) = 0;
};

// What a source may use.
struct SourceResources {
  std::size_t memory = 0;            // for all it holds beyond a chunk a reader
  std::size_t max_record_bytes = 0;  // a longer line or row is an error that names --memory
  const Doorbell* doorbell = nullptr;
  bool record_limit_is_fixed = false;  // then that error names no option
  std::size_t window_bytes = 0;        // for decompressors, beside `memory`
};

struct Note {
  enum class Level { kInfo, kWarning };
  Level level = Level::kInfo;
  std::string text;
};

struct ReadProgress {
  std::uint64_t bytes = 0;                   // of this pass, as stored
  std::optional<std::uint64_t> total_bytes;  // unknown for a pipe
};

class BasketSource;

// Some baskets that have their own answer, under --by. They must not outlast their source.
struct SourceGroup {
  std::string name;
  // Both in bytes, which bound the items.
  std::uint64_t bytes = 0;
  std::uint64_t longest_basket = 0;
  std::unique_ptr<BasketSource> baskets;
};

// Making a source reads nothing, starts no thread and never blocks, as workers are forked next.
// Bad input throws Error from prepare(), fetch() or parse().
class BasketSource {
 public:
  virtual ~BasketSource() = default;

  // Called before each batch of fetches, when `pool` is idle. A source that must see all of its
  // input before it has one basket does that work here. If the doorbell rings for kStop, what it
  // has read becomes its whole input; for kChildEnded it returns, and goes on at the next call.
  virtual void prepare(ThreadPool& /*pool*/) {}

  virtual std::unique_ptr<ChunkReader> make_reader() = 0;

  // Whether the input is files, and so is worth an exact answer by default.
  virtual bool is_stored() const = 0;
  // Whether rewind() works. Asked after the first fetch.
  virtual bool can_rewind() const = 0;
  // Starts again, to give the same baskets. An input that has changed is an Error.
  virtual void rewind() = 0;

  // Whether all weights that it gives are whole numbers. Asked after the first fetch.
  virtual bool has_integer_weights() const { return true; }

  // A source with groups gives no baskets itself. Once it has ended, this gives them in their
  // order.
  virtual std::optional<SourceGroup> next_group() { return std::nullopt; }

  // Whether it gives only the baskets of the stretch that --last names.
  virtual bool keeps_to_stretch() const { return false; }
  // Whether the times that it has given are in UTC, and not as they were written.
  virtual bool has_zoned_times() const { return false; }

  // May be called from any thread at any time.
  virtual ReadProgress progress() const = 0;
  // What was read, for the summary line: "retail.dat (fimi)", "3 files (long, gzip)".
  virtual std::string description() const = 0;
  // Guesses and doubts from the first pass that were not yet taken.
  virtual std::vector<Note> take_notes() = 0;
  // The rows that could not be read, if it was told to skip those.
  virtual std::optional<std::uint64_t> skipped_rows() const { return std::nullopt; }
};

}  // namespace crop::internal
