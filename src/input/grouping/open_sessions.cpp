#include "input/grouping/open_sessions.hpp"

#include <utility>

#include "base/error.hpp"
#include "items/item.hpp"

namespace crop::internal {

OpenSessions::OpenSessions(Duration gap, std::size_t memory)
    : gap_(gap),
      sessions_{PagedArray<Session>(memory / 4)},
      cells_{PagedArray<Cell>(memory / 8 * 5)},
      buckets_(memory / 32),
      heap_(memory / 32 * 3) {}

template <class T>
OpenSessions::Index OpenSessions::Pool<T>::allocate() {
  if (free != 0) return std::exchange(free, elements.get(free).next);
  if (used == UINT32_MAX) throw Error("the open sessions take more than 256 GiB");
  return ++used;
}

template <class T>
void OpenSessions::Pool<T>::release(Index index) {
  elements.change(index).next = std::exchange(free, index);
}

bool OpenSessions::add(Fragment fragment, Instant time, Instant now) {
  const Index index = find_or_insert(item_hash(fragment.key(), 0));
  Session session = sessions_.elements.get(index);
  const bool is_open = session.size > 0;
  const bool is_late =
      (session.last_closed != kEarliest && session.last_closed >= before(time, gap_)) ||
      time < before(is_open ? std::min(session.first, now) : now, gap_);
  if (!is_open) session.first = INT64_MAX;
  if (!is_late) session.first = std::min(session.first, time);
  session.last = is_open ? std::max(session.last, time) : time;
  if (!is_open && time < session.due) schedule(index, time, session);
  append(fragment.bytes(), session);
  sessions_.elements.change(index) = session;
  return is_late;
}

// A new row does not touch the heap. The session's entry is put back when it comes up too early.
bool OpenSessions::take(Instant limit, ChainWriter& fragments) {
  while (heap_size_ > 0 && heap_.get(0).time < limit) {
    const auto [time, index] = pop();
    Session session = sessions_.elements.get(index);
    if (session.due != time) continue;
    if (session.size == 0) {
      erase(index);
      continue;
    }
    const bool closes = session.last == time;
    for (Index at = session.first_cell; closes && session.size > 0;) {
      const Cell cell = cells_.elements.get(at);
      const std::size_t size = std::min<std::uint64_t>(session.size, cell.bytes.size());
      fragments.append({cell.bytes.data(), size});
      session.size -= size;
      cells_.release(std::exchange(at, cell.next));
    }
    if (closes && limit == INT64_MAX) {  // no row can come too late any more
      sessions_.elements.change(index).due = INT64_MAX;
      return true;
    }
    if (closes) session.last_closed = std::max(session.last_closed, time);
    schedule(index, closes ? std::min(session.last_closed, INT64_MAX - gap_) + gap_ : session.last,
             session);
    sessions_.elements.change(index) = session;
    if (closes) return true;
  }
  return false;
}

OpenSessions::Index OpenSessions::find_or_insert(std::uint64_t hash) {
  if (sessions_.used > bucket_count_) double_buckets();
  const std::uint64_t bucket = hash & (bucket_count_ - 1);
  const Index head = buckets_.get(bucket);
  for (Index at = head; at != 0; at = sessions_.elements.get(at).next) {
    if (sessions_.elements.get(at).hash == hash) return at;
  }
  const Index index = buckets_.change(bucket) = sessions_.allocate();
  sessions_.elements.change(index) = {hash, 0, 0, kEarliest, INT64_MAX, 0, 0, 0, head};
  return index;
}

void OpenSessions::erase(Index index) {
  const Session session = sessions_.elements.get(index);
  const std::uint64_t bucket = session.hash & (bucket_count_ - 1);
  Index at = buckets_.get(bucket);
  if (at == index) {
    buckets_.change(bucket) = session.next;
  } else {
    while (sessions_.elements.get(at).next != index) at = sessions_.elements.get(at).next;
    sessions_.elements.change(at).next = session.next;
  }
  sessions_.elements.change(index).due = INT64_MAX;
  sessions_.release(index);
}

void OpenSessions::double_buckets() {
  for (std::uint64_t bucket = 0; bucket < bucket_count_; ++bucket) {
    std::array<Index, 2> heads{};
    for (Index at = buckets_.get(bucket); at != 0;) {
      Session& session = sessions_.elements.change(at);
      Index& head = heads[(session.hash & bucket_count_) != 0 ? 1 : 0];
      at = std::exchange(session.next, std::exchange(head, at));
    }
    buckets_.change(bucket) = heads[0];
    buckets_.change(bucket + bucket_count_) = heads[1];
  }
  bucket_count_ *= 2;
}

void OpenSessions::append(std::string_view bytes, Session& session) {
  constexpr std::size_t kRoom = sizeof Cell::bytes;
  while (!bytes.empty()) {
    const std::size_t used = session.size % kRoom;
    if (used == 0) {
      const Index cell = cells_.allocate();
      (session.size == 0 ? session.first_cell : cells_.elements.change(session.last_cell).next) =
          cell;
      session.last_cell = cell;
    }
    const std::size_t size =
        bytes.copy(&cells_.elements.change(session.last_cell).bytes[used], kRoom - used);
    bytes.remove_prefix(size);
    session.size += size;
  }
}

void OpenSessions::schedule(Index index, Instant time, Session& session) {
  session.due = time;
  std::uint64_t at = heap_size_++;
  for (; at > 0; at = (at - 1) / kChildren) {
    const Due parent = heap_.get((at - 1) / kChildren);
    if (parent.time <= time) break;
    heap_.change(at) = parent;
  }
  heap_.change(at) = {time, index};
}

OpenSessions::Due OpenSessions::pop() {
  const Due first = heap_.get(0);
  const Due moved = heap_.get(--heap_size_);
  std::uint64_t at = 0;
  for (;;) {
    std::uint64_t next = at;
    Due earliest = moved;
    const std::uint64_t end = std::min(kChildren * (at + 1) + 1, heap_size_);
    for (std::uint64_t child = kChildren * at + 1; child < end; ++child) {
      if (const Due due = heap_.get(child); due.time < earliest.time) {
        earliest = due;
        next = child;
      }
    }
    heap_.change(at) = earliest;
    if (std::exchange(at, next) == next) return first;
  }
}

}  // namespace crop::internal
