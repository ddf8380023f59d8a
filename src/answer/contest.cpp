#include "answer/contest.hpp"

#include <algorithm>
#include <string>

#include "answer/question.hpp"

namespace crop::internal {
namespace {

// Counts scores that come in falling order.
class Leaders {
 public:
  void add(double score) {
    above_last_ = above(score);
    last_ = score;
    ++count_;
  }
  std::uint64_t count() const { return count_; }
  // `score` is no higher than any that was added.
  std::uint64_t above(double score) const { return score < last_ ? count_ : above_last_; }

 private:
  std::uint64_t count_ = 0;
  std::uint64_t above_last_ = 0;
  double last_ = kInfinity;
};

// One more than the places shows whether there is a tie for the last.
std::uint64_t records_to_keep(bool grouped, std::uint64_t places) {
  return grouped || places == kAllRows ? UINT64_MAX : places + 1;
}

}  // namespace

Contest::Contest(KeyLayout layout, std::uint64_t places, std::size_t row_memory,
                 std::size_t rival_memory)
    : grouped_(layout.by_first_item),
      places_(places),
      encoder_(layout),
      rows_({row_memory, records_to_keep(grouped_, places)},
            [this](const Record& record) {
              const Contender contender = decode_contender(record);
              score_floor_ = std::max(score_floor_, contender.score.lower);
              note_unplaced(contender);
            }),
      rivals_({rival_memory, records_to_keep(grouped_, places)}, [this](const Record& record) {
        rival_floor_ = std::max(rival_floor_, decode_contender(record).score.lower);
      }) {}

void Contest::add_rival(const Contender& rival) {
  best_rival_ = std::max(best_rival_, rival.score.upper);
  if (rival.score.lower >= rival_floor_) rivals_.add(encoder_.encode(rival));
}

void Contest::note_unplaced(const Contender& contender) {
  unplaced_upper_ = std::max(unplaced_upper_, contender.row.count.magnitude().upper);
}

// Walks the contenders and the rivals together, in the order of their keys. A rival never comes
// after its own contender, so none is left over when a group ends.
void Contest::judge(const Outcomes& outcomes) {
  rows_.rewind();
  rivals_.rewind();
  const Record* rival = rivals_.next();
  std::string group;
  Leaders leaders;
  std::uint64_t place = 0;
  const auto pass_rivals = [&](const Record* until) {
    for (; rival != nullptr && (until == nullptr || rival->key <= until->key);
         rival = rivals_.next()) {
      const Contender best = decode_contender(*rival);
      if (leaders.count() < places_) outcomes.threat(best);
      leaders.add(best.score.upper);
    }
  };
  while (const Record* record = rows_.next()) {
    Contender contender = decode_contender(*record);
    if (grouped_ && contender.row.item_a != group) {
      group = contender.row.item_a;
      leaders = {};
      place = 0;
    }
    pass_rivals(record);
    if (place < places_) {
      const std::uint64_t itself = contender.score.tight() ? 0 : 1;
      contender.row.certain =
          contender.row.certain && leaders.above(contender.score.lower) - itself < places_;
      outcomes.placed(contender);
    } else {
      if (place == places_) outcomes.runner_up(contender);
      note_unplaced(contender);
    }
    if (contender.settled) leaders.add(contender.score.lower);
    ++place;
  }
  pass_rivals(nullptr);
}

}  // namespace crop::internal
