// What a worker does with the pairs it holds, in whichever kind of table. `for_each` calls its
// argument with the key, the bounds and the value of every one.
#pragma once

#include <algorithm>
#include <vector>

#include "answer/kth_highest.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

// The (top + 1)-th highest lower bound, where the question ranks by count alone; else 0.
template <class ForEach>
double outranking_bar(const Question& question, const ForEach& for_each) {
  constexpr std::uint64_t kMostRows = 1 << 16;  // beyond this, the coordinator chooses
  if (!question.wants_top_counts() || question.top > kMostRows) return 0;
  KthHighest bar(question.top + 1);
  for_each([&](PairKey, Bounds count, double) { bar.add(count.magnitude().lower); });
  return bar.value();
}

// Sends the pairs that may be rows, and accounts for the others.
template <class ForEach>
Status send_candidates(const Question& question, const ForEach& for_each,
                       const Worker::Reply& reply) {
  const double bar = outranking_bar(question, for_each);
  Status status;
  RecordSender<Candidate> sender(reply);
  for_each([&](PairKey key, Bounds count, double value) {
    const Bounds size = count.magnitude();
    status.best = std::max(status.best, size.lower);
    if (size.upper < question.minimum) {
      status.unseen = std::max(status.unseen, size.upper);
    } else if (size.upper < bar) {
      status.outranked = std::max(status.outranked, size.upper);
    } else {
      sender.add({first_item(key), second_item(key), count, value});
    }
  });
  sender.flush();
  return status;
}

// The ids of a range that some pairs use.
class ItemMarks {
 public:
  explicit ItemMarks(MessageReader& message)
      : first_(message.get<ItemId>()),
        size_(message.get<ItemId>() - first_),
        words_(size_ / 64 + 1) {}

  void mark(PairKey key) {
    for (const ItemId id : {first_item(key), second_item(key)}) {
      const ItemId bit = id - first_;
      if (bit < size_) words_[bit / 64] |= std::uint64_t{1} << bit % 64;
    }
  }

  void send(const Worker::Reply& reply) const {
    RecordSender<std::uint64_t> sender(reply);
    for (const std::uint64_t word : words_) sender.add(word);
    sender.flush();
  }

 private:
  ItemId first_;
  ItemId size_;
  std::vector<std::uint64_t> words_;
};

}  // namespace crop::internal
