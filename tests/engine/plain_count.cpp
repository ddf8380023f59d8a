#include "engine/plain_count.hpp"

#include <algorithm>
#include <tuple>
#include <unordered_set>

namespace crop::internal {
namespace {

std::uint32_t number_in(std::string_view name) {
  return static_cast<std::uint32_t>(std::stoul(std::string(name.substr(name[0] == 'w' ? 2 : 0))));
}

// A fraction that rises with the measure, and is rounded once, so that equal ones tie.
double plain_score(Measure measure, double c, double a, double b, double n) {
  switch (measure) {
    case Measure::kConfidence:
      return c / a;
    case Measure::kLift:
    case Measure::kPmi:
      return c * n / (a * b);
    case Measure::kJaccard:
      return c / (a + b - c);
    case Measure::kCosine:
      return c * c / (a * b);
    case Measure::kDice:
      return 2 * c / (a + b);
    case Measure::kLeverage:
      return (c * n - a * b) / (n * n);
    default:
      return c;
  }
}

bool is_within(Bounds bounds, double value) {
  return bounds.lower <= value && value <= bounds.upper;
}

std::string pair_text(std::uint64_t a, std::uint64_t b, double count) {
  return std::to_string(a) + " and " + std::to_string(b) + " (" + std::to_string(count) + ")";
}

}  // namespace

KeptFinding::KeptFinding(const Finding& finding)
    : question(finding.question),
      claims(finding.answer),
      totals(finding.totals),
      best(finding.best) {
  claims.for_each_row([&](const Row& row) {
    std::uint32_t a = number_in(row.item_a);
    std::uint32_t b = number_in(row.item_b);
    if (question.kind.indexed) std::tie(a, b) = std::pair(2 * a - 1, 2 * b);
    rows.push_back({a, b, row.count, row.value, row.total_a, row.total_b, row.certain});
  });
  claims.replace_rows({});
}

PlainCount::PlainCount(const Sample& sample, const Settings& settings)
    : is_product_(sample.is_product), kind_(is_product_ ? kMatrixEntries : sample.kind) {
  const SketchParameters& filter = settings.parameters;
  for (const std::string& name : filter.focus) focus_.insert(number_in(name));
  for (const std::string& name : filter.excluded) excluded_.insert(number_in(name));
  for (std::size_t at = 0; at < sample.baskets.size(); ++at) {
    const auto times = static_cast<double>(sample.weight_of(at));
    baskets_ += sample.weight_of(at);
    if (kind_.window != 0) {
      add_windows(sample.baskets[at], times);
    } else if (kind_.orders_items()) {
      add_in_order(sample.baskets[at], times);
    } else {
      add_set(sample.baskets[at], times);
    }
  }
  if (kind_.window == 0) population_ = static_cast<double>(baskets_);
  std::erase_if(sums_, [entries = settings.question.kind.entries](const auto& entry) {
    const std::uint64_t row = ((entry.first >> 32) + 1) / 2;
    const std::uint64_t column = (entry.first & UINT32_MAX) / 2;
    return (entries != Entries::kAll && row == column) ||
           (entries == Entries::kAboveDiagonal && row > column);
  });
  if (filter.focus.empty() && filter.excluded.empty() && settings.shard.whole()) return;
  std::erase_if(sums_, [&](const auto& entry) {
    const std::string a = sample.name_of(static_cast<std::uint32_t>(entry.first >> 32));
    const std::string b = sample.name_of(static_cast<std::uint32_t>(entry.first));
    const auto is_in = [&](const auto& names) {
      return std::ranges::count(names, a) + std::ranges::count(names, b) > 0;
    };
    const Position position = ring_hash(a, filter.seed) + ring_hash(b, filter.seed);
    return is_in(filter.excluded) || (!filter.focus.empty() && !is_in(filter.focus)) ||
           !settings.shard.interval().contains(position);
  });
}

void PlainCount::add_set(const Basket& basket, double times) {
  Basket set;
  std::unordered_map<std::uint32_t, std::size_t> places;
  for (const Sample::Entry entry : basket) {
    const auto [place, is_new] = places.emplace(entry.item, set.size());
    if (is_new) set.push_back(entry);
    if (!is_new && kind_.weighted) set[place->second].weight += entry.weight;
  }
  for (auto first = set.begin(); first != set.end(); ++first) {
    const double margin = times * first->weight * first->weight;
    as_first_[first->item] = as_second_[first->item] += margin;
    for (auto second = first + 1; second != set.end(); ++second) {
      if (is_product_ && first->item % 2 == second->item % 2) continue;
      sums_[key_of(first->item, second->item)] +=
          static_cast<long double>(first->weight) * second->weight * times;
    }
  }
}

void PlainCount::add_in_order(const Basket& basket, double times) {
  std::unordered_set<std::uint32_t> earlier;
  std::unordered_set<std::uint64_t> pairs;
  for (const Sample::Entry entry : basket) {
    for (const std::uint32_t item : earlier) {
      if (item != entry.item) pairs.insert(key_of(item, entry.item));
    }
    earlier.insert(entry.item);
  }
  for (const std::uint32_t item : earlier) as_first_[item] = as_second_[item] += times;
  for (const std::uint64_t key : pairs) sums_[key] += times;
}

void PlainCount::add_windows(const Basket& basket, double times) {
  const auto add_to_table = [&](std::uint32_t a, std::uint32_t b) {
    as_first_[a] += times;
    as_second_[b] += times;
    population_ += times;
  };
  for (std::size_t i = 0; i < basket.size(); ++i) {
    for (std::size_t j = i + 1; j < basket.size() && j - i <= kind_.window; ++j) {
      const std::uint32_t a = basket[i].item;
      const std::uint32_t b = basket[j].item;
      if (a == b || excluded_.contains(a) || excluded_.contains(b)) continue;
      sums_[key_of(a, b)] += times;
      add_to_table(a, b);
      if (!kind_.directed) add_to_table(b, a);
    }
  }
}

std::uint64_t PlainCount::key_of(std::uint32_t a, std::uint32_t b) const {
  if (!kind_.directed && b < a) std::swap(a, b);
  return std::uint64_t{a} << 32 | b;
}

PlainCount::Pair PlainCount::pair_of(std::uint32_t a, std::uint32_t b,
                                     const Question& question) const {
  const auto found = sums_.find(key_of(a, b));
  const double count = found == sums_.end() ? 0 : static_cast<double>(found->second);
  return {a, b, count, score_of(a, b, count, question)};
}

double PlainCount::score_of(std::uint32_t a, std::uint32_t b, double count,
                            const Question& question) const {
  if (question.rank_by == Measure::kCount) return std::abs(count);
  const auto score = [&](std::uint32_t from, std::uint32_t to) {
    return plain_score(question.rank_by, std::abs(count), as_first_.at(from), as_second_.at(to),
                       population_);
  };
  return question.per_item != 0 || kind_.directed ? score(a, b)
                                                  : std::max(score(a, b), score(b, a));
}

PlainCount::Ranking PlainCount::rank(const Question& question) const {
  Ranking ranking;
  std::vector<Pair>& rows = ranking.rows;
  for (const auto& [key, sum] : sums_) {
    if (sum == 0 || std::abs(sum) < question.minimum) continue;
    const auto a = static_cast<std::uint32_t>(key >> 32);
    const auto b = static_cast<std::uint32_t>(key);
    const auto add = [&, count = static_cast<double>(sum)](std::uint32_t from, std::uint32_t to) {
      if (question.per_item != 0 && !focus_.empty() && !focus_.contains(from)) return;
      rows.push_back({from, to, count, score_of(from, to, count, question)});
    };
    add(a, b);
    if (question.per_item != 0 && !kind_.directed) add(b, a);
  }
  const auto comes_before = [](const Pair& x, const Pair& y) {
    if (x.score != y.score) return x.score > y.score;
    if (std::abs(x.count) != std::abs(y.count)) return std::abs(x.count) > std::abs(y.count);
    return x.a != y.a ? x.a < y.a : x.b < y.b;
  };
  if (question.per_item == 0 && rows.size() > question.top) {
    std::nth_element(rows.data(), &rows[question.top], rows.data() + rows.size(), comes_before);
    rows.resize(question.top + 1);
  }
  std::sort(rows.begin(), rows.end(), comes_before);
  if (question.per_item != 0) {
    std::unordered_map<std::uint32_t, std::uint64_t> partners;
    std::erase_if(rows, [&](const Pair& pair) { return ++partners[pair.a] > question.per_item; });
  }
  if (rows.size() > question.top) {
    ranking.more_tie = rows[question.top].score == rows[question.top - 1].score;
    rows.resize(question.top);
  }
  if (question.grouped) std::ranges::stable_sort(rows, {}, &Pair::a);
  return ranking;
}

std::string PlainCount::fault_in_claims(const KeptFinding& found) const {
  const Question& question = found.question;
  if (found.totals.baskets != baskets_) return "the number of baskets is wrong";
  if (question.population != population_) return "the population is wrong";
  if (found.claims.row_count != found.rows.size()) return "the number of rows is wrong";
  const auto contest_of = [&](std::uint32_t item) { return question.per_item != 0 ? item : 0; };
  std::unordered_map<std::uint32_t, double> least_scores;
  const Ranking ranking = rank(question);
  for (const Pair& pair : ranking.rows) least_scores[contest_of(pair.a)] = pair.score;

  std::unordered_set<std::uint64_t> listed;
  std::uint64_t certain = 0;
  for (const KeptFinding::KeptRow& row : found.rows) {
    const Pair pair = pair_of(row.a, row.b, question);
    const auto text = [&] { return pair_text(row.a, row.b, pair.count); };
    if (!is_within(row.count, pair.count)) return text() + " are out of their bounds";
    if (!question.ranks_by_count() && !(is_within(row.total_a, as_first_.at(row.a)) &&
                                        is_within(row.total_b, as_second_.at(row.b)))) {
      return text() + " have wrong totals";
    }
    const bool is_new = listed.insert(key_of(row.a, row.b)).second;
    if (!is_new && question.per_item == 0) return text() + " come twice";
    if (!row.certain) continue;
    ++certain;
    const auto least = least_scores.find(contest_of(row.a));
    if (least == least_scores.end() || pair.score < least->second ||
        std::abs(pair.count) < question.minimum) {
      return text() + " are certain, but do not belong";
    }
  }
  if (certain != found.claims.certain_count) return "the number of certain rows is wrong";
  for (const auto& [key, sum] : sums_) {
    const auto count = static_cast<double>(sum);
    if (std::abs(count) <= found.claims.unlisted_upper || listed.contains(key)) continue;
    // The question is then only what comes after the items in focus.
    if (kind_.orders_items() && question.per_item != 0 && !focus_.empty() &&
        !focus_.contains(static_cast<std::uint32_t>(key >> 32))) {
      continue;
    }
    return pair_text(key >> 32, key & UINT32_MAX, count) + " are above unlisted_upper";
  }
  if (!found.claims.exact) return {};
  return certain == found.rows.size() ? difference(found, ranking) : "an exact row is not certain";
}

std::string PlainCount::fault_in_rows(const KeptFinding& found) const {
  return difference(found, rank(found.question));
}

std::string PlainCount::difference(const KeptFinding& found, const Ranking& ranking) {
  constexpr double kRounding = 1e-6;
  const auto& [rows, more_tie] = ranking;
  if (rows.size() != found.rows.size()) {
    return std::to_string(found.rows.size()) + " rows, not " + std::to_string(rows.size());
  }
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const KeptFinding::KeptRow& row = found.rows[at];
    if (row.a == rows[at].a && row.b == rows[at].b && is_within(row.count, rows[at].count) &&
        row.count.upper - row.count.lower < kRounding) {
      continue;
    }
    return "row " + std::to_string(at) + " has " + pair_text(row.a, row.b, row.count.lower) +
           ", not " + pair_text(rows[at].a, rows[at].b, rows[at].count);
  }
  return found.claims.exact && found.claims.more_tie != more_tie ? "more_tie is wrong" : "";
}

double PlainCount::recall(const KeptFinding& found) const {
  const std::vector<Pair> rows = rank(found.question).rows;
  const auto belongs = [&](const KeptFinding::KeptRow& row) {
    return pair_of(row.a, row.b, found.question).score >= rows.back().score;
  };
  return static_cast<double>(std::ranges::count_if(found.rows, belongs)) /
         static_cast<double>(rows.size());
}

double PlainCount::last_count(const Question& question) const {
  return std::abs(rank(question).rows.back().count);
}

}  // namespace crop::internal
