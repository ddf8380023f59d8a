#include "worker/shortlist.hpp"

namespace crop::internal {
namespace {

// Room for twice the rows that are kept makes pruning cost a constant a candidate.
std::size_t capacity_for(const Question& question, std::size_t most) {
  constexpr std::size_t kLeast = 512;
  if (question.per_item > 0) return std::max(most, kLeast);
  if (question.top >= most) return kLeast;  // nothing could ever be pruned
  return std::max(std::min(2 * question.top + 2, most), kLeast);
}

}  // namespace

Shortlist::Shortlist(const RankOrder& order, const Round& round,
                     std::span<const std::uint32_t> name_ranks,
                     std::span<const std::uint32_t> item_counts, std::size_t memory,
                     const Worker::Reply& reply)
    : PairSink(order.cut),
      order_(order),
      round_(round),
      name_ranks_(name_ranks),
      item_counts_(item_counts),
      sender_(reply),
      capacity_(capacity_for(order.question, memory / sizeof(Entry))),
      entries_(capacity_),
      item_bars_(order.question.per_item > 0 ? round.shape.labels : 0, -kInfinity) {}

void Shortlist::take(std::span<const PairSum> pairs) {
  const Pairing pairing = round_.shape.pairing;
  for (const PairSum& pair : pairs) {
    const PairSum reversed{pair.column, pair.row, pair.value, pair.error};
    if (pairing == Pairing::kProduct) {
      consider(pair);
    } else if (order_.question.per_item == 0) {
      consider(name_ranks_[pair.row] < name_ranks_[pair.column] ? pair : reversed);
    } else {
      consider(pair);
      if (pairing == Pairing::kAll || pair.column >= round_.shape.second_class) consider(reversed);
    }
  }
}

inline void Shortlist::consider(const PairSum& pair) {
  const Entry entry{order_.question.score(std::abs(pair.value), item_counts_[pair.row],
                                          item_counts_[pair.column], order_.baskets),
                    std::uint64_t{name_ranks_[pair.row]} << 32 | name_ranks_[pair.column], pair};
  if (item_bars_.empty() ? ranks_before(last_kept_, entry) : entry.score < item_bars_[pair.row]) {
    drop(entry);
    return;
  }
  entries_[size_++] = entry;
  if (size_ < capacity_) return;
  prune();
  if (4 * size_ > 3 * capacity_) send();
}

inline void Shortlist::drop(const Entry& entry) {
  outranked_ = std::max(outranked_, entry.pair.bounds().magnitude().upper);
}

void Shortlist::prune() {
  const Question& question = order_.question;
  if (question.per_item > 0) {
    prune_each_item();
    return;
  }
  if (size_ <= question.top) return;
  Entry* last = &entries_[question.top];
  std::nth_element(entries_.data(), last, entries_.data() + size_,
                   [](const Entry& a, const Entry& b) { return ranks_before(a, b); });
  std::for_each(last + 1, entries_.data() + size_, [&](const Entry& entry) { drop(entry); });
  size_ = question.top + 1;
  last_kept_ = *last;
  if (question.ranks_by_count()) {
    raise_cut(std::nextafter(last->score, 0.0));
    drop(*last);  // covers the pairs that the combiners now leave out
  }
}

void Shortlist::prune_each_item() {
  const std::span<Entry> all = entries_.first(size_);
  std::ranges::sort(all, [](const Entry& a, const Entry& b) {
    return a.pair.row != b.pair.row ? a.pair.row < b.pair.row : ranks_before(a, b);
  });
  size_ = 0;
  Label item = kNoLabel;
  std::uint64_t place = 0;
  for (const Entry& entry : all) {
    place = entry.pair.row == item ? place + 1 : 0;
    item = entry.pair.row;
    if (place == order_.question.per_item) item_bars_[item] = entry.score;
    if (place <= order_.question.per_item) {
      entries_[size_++] = entry;
    } else {
      drop(entry);
    }
  }
}

void Shortlist::send() {
  for (const Entry& entry : entries_.first(size_)) {
    const PairSum& pair = entry.pair;
    sender_.add({round_.ids[pair.row], round_.ids[pair.column], pair.bounds(), pair.value});
  }
  size_ = 0;
}

double Shortlist::finish() {
  prune();
  send();
  sender_.flush();
  return outranked_;
}

}  // namespace crop::internal
