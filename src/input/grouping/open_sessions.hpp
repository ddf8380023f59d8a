// The rows of the sessions that are open in a stream: a hash table by key, and a heap by the time
// of the last row. All of it is paged, so any number can be open.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "input/grouping/fragments.hpp"
#include "input/grouping/paged_array.hpp"
#include "items/stretch.hpp"

namespace crop::internal {

class OpenSessions {
 public:
  OpenSessions(Duration gap, std::size_t memory);

  // `now` is the latest time so far, and the sessions that it closes have been taken. True if the
  // row is late: the session that it belongs to has closed, or would have.
  bool add(Fragment fragment, Instant time, Instant now);
  // Writes the fragments of the next session whose last row is earlier than `limit`. Late rows may
  // make it several sessions, and so may keys with the same hash. False if there is none.
  // A limit of INT64_MAX is for the end of the input.
  bool take(Instant limit, ChainWriter& fragments);

 private:
  using Index = std::uint32_t;                   // 0 for none
  static constexpr std::uint64_t kChildren = 8;  // in the heap, so that few pages are touched

  // It stays for a gap after it has closed, to tell the rows that come too late for it.
  struct Session {
    std::uint64_t hash;
    Instant first;  // of the rows that came in time
    Instant last;
    Instant last_closed;  // the last row of the key's last session
    Instant due;          // of its entry in the heap; any other entry is stale
    std::uint64_t size;   // of its fragments; 0 once it has closed
    Index first_cell;
    Index last_cell;
    Index next;  // in its bucket, or among the free ones
  };
  struct Cell {
    Index next;
    std::array<char, 60> bytes;
  };
  struct Due {
    Instant time;
    Index session;
  };

  // Elements that are free are linked by their `next`.
  template <class T>
  struct Pool {
    PagedArray<T> elements;
    Index used = 0;
    Index free = 0;

    Index allocate();
    void release(Index index);
  };

  Index find_or_insert(std::uint64_t hash);
  void erase(Index index);
  void double_buckets();
  void append(std::string_view bytes, Session& session);
  void schedule(Index index, Instant time, Session& session);
  Due pop();

  Duration gap_;
  Pool<Session> sessions_;
  Pool<Cell> cells_;
  PagedArray<Index> buckets_;
  std::uint64_t bucket_count_ = 1;
  PagedArray<Due> heap_;
  std::uint64_t heap_size_ = 0;
};

}  // namespace crop::internal
