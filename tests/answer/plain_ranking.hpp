// The definitions that the Ranking is held to, written for known counts and with no care for speed.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "answer/question.hpp"
#include "items/item.hpp"

namespace crop::internal {

struct TruePair {
  std::string item_a;
  std::string item_b;
  double count = 0;
  double score = 0;
  bool has_measures = true;  // that reach their thresholds

  bool operator==(const TruePair&) const = default;
};

struct TrueAnswer {
  std::vector<TruePair> rows;
  bool more_tie = false;

  bool operator==(const TrueAnswer&) const = default;
};

inline bool qualifies(const Question& question, const TruePair& pair) {
  return pair.count != 0 && std::abs(pair.count) >= question.minimum && pair.has_measures;
}

inline bool ranks_before(const TruePair& x, const TruePair& y) {
  if (x.score != y.score) return x.score > y.score;
  if (std::abs(x.count) != std::abs(y.count)) return std::abs(x.count) > std::abs(y.count);
  return x.item_a != y.item_a ? item_less(x.item_a, y.item_a) : item_less(x.item_b, y.item_b);
}

inline TrueAnswer true_answer(const Question& question, std::vector<TruePair> pairs) {
  std::sort(pairs.begin(), pairs.end(), ranks_before);
  TrueAnswer answer;
  std::vector<TruePair>& rows = answer.rows;
  std::map<std::string, std::uint64_t> partners;
  for (const TruePair& pair : pairs) {
    if (!qualifies(question, pair)) continue;
    if (question.per_item == 0 || ++partners[pair.item_a] <= question.per_item) {
      rows.push_back(pair);
    }
  }
  if (rows.size() > question.top) {
    answer.more_tie = rows[question.top].score == rows[question.top - 1].score;
    rows.resize(question.top);
  }
  if (question.grouped) {
    std::stable_sort(rows.begin(), rows.end(), [](const TruePair& x, const TruePair& y) {
      return item_less(x.item_a, y.item_a);
    });
  }
  return answer;
}

// Whether the pair is in the answer if it wins all its ties.
inline bool belongs(const Question& question, const std::vector<TruePair>& pairs,
                    const TruePair& pair) {
  const std::uint64_t per_item = question.per_item != 0 ? question.per_item : kAllRows;
  std::map<std::string_view, std::uint64_t> better;
  std::uint64_t ahead = 0;
  for (const TruePair& other : pairs) {
    if (qualifies(question, other) && other.score > pair.score &&
        ++better[other.item_a] <= per_item) {
      ++ahead;
    }
  }
  return qualifies(question, pair) && better[pair.item_a] < per_item && ahead < question.top;
}

}  // namespace crop::internal
