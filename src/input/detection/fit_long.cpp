// A row for each item of a basket.
#include <fmt/format.h>

#include <cmath>

#include "input/detection/readings.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal::detection {
namespace {

constexpr std::string_view kLooksLong = "looks like a table with a row for each item of a basket";

// 0 or less for a column that cannot tell the basket. The points only put the offers in order.
int key_points(const ColumnProfile& column) {
  using enum ColumnKind;
  const NameMeaning& name = column.meaning;
  const std::size_t rows = column.values.size();
  if (column.kind == kList || column.kind == kText || column.kind == kNumber ||
      column.kind == kRowNumber || name.topic == Topic::kAmount || name.topic == Topic::kMeasure ||
      column.gaps() > column.filled || (column.zeros > kRowsInHugeGroup && !column.is_grouped()) ||
      (column.kind == kFlag && rows > kRowsForLabels && !name.names_basket()))
    return 0;
  if (!name.is_key() && (!column.repeats() || (column.distinct < 2 && !name.is_id))) return 0;
  const bool has_huge_groups =
      column.filled > kRowsInHugeGroup * column.distinct && !column.is_grouped();
  return 5 * name.is_key() + (name.topic == Topic::kBasket) + 3 * column.repeats() +
         3 * column.is_grouped() + name.is_id + column.is_coded() - 3 * has_huge_groups -
         2 * (column.kind == kDate && !column.is_grouped()) - 3 * (name.topic == Topic::kItem) -
         2 * (name.topic == Topic::kAttribute) - 2 * (column.gaps() > 0 && !name.is_key());
}

int item_points(const Table& table, std::size_t key, std::size_t at) {
  using enum ColumnKind;
  const ColumnProfile& column = table[at];
  const Topic topic = column.meaning.topic;
  const auto is_sibling = [&](const auto& other) {
    return stem_of(other.name) == stem_of(column.name);
  };
  if (at == key || column.filled == 0 || column.kind == kDate || column.kind == kNumber ||
      topic == Topic::kAmount || topic == Topic::kMeasure || topic == Topic::kTime ||
      table.sample.list_columns.has(at) ||
      (topic == Topic::kItem && stem_of(column.name) != column.name &&
       table.where(is_sibling).size() > 1))
    return 0;
  const bool is_bare = table.rows() > (topic == Topic::kItem ? kRowsToTrust : kRowsForLabels) &&
                       (column.kind == kFlag || column.kind == kRowNumber);
  // How many of the further rows of a basket bring a new value.
  const std::size_t further = table[key].filled - table[key].distinct;
  const std::size_t varying = table.profile.distinct_pairs(key, at) - table[key].distinct;
  const bool varies = reaches(varying, kMostly, further);
  if (is_bare) return 0;
  if (topic == Topic::kItem)
    return 6 + column.is_worded() + 2 * (varies && column.gaps() < column.filled);
  if (column.kind == kText || column.distinct < 2 ||
      !reaches(varying, column.is_worded() ? kSome : kQuarter, further) ||
      (column.holds_times() && at > 1) || column.gaps() > column.filled)
    return 0;
  const bool is_small_number = column.is_numeric() && column.has_few_values() && at > 1;
  return 2 + column.is_worded() + column.meaning.is_id + varies - 2 * is_small_number -
         (topic != Topic::kNone);
}

// A date that may part the visits of one customer.
std::optional<std::size_t> parting_date(const Table& table, std::size_t key) {
  const bool is_person = table[key].meaning.topic == Topic::kPerson;
  for (const std::size_t at : table.columns) {
    const ColumnProfile& column = table[at];
    const bool is_day =
        column.kind == ColumnKind::kDate || (is_person && column.meaning.topic == Topic::kTime &&
                                             column.timestamps + column.fractions == 0);
    if (at != key && is_day &&
        (is_person || table.profile.distinct_pairs(key, at) > table[key].distinct))
      return at;
  }
  return std::nullopt;
}

// Every likely key with its likely items. Those that the names point to, if any, are possible.
Readings pair_columns(const Table& table) {
  const auto points = [&](std::size_t at) { return key_points(table[at]); };
  const ColumnList keys = best_of(table.columns, kOfferedKeys, points);
  const ColumnList compared(table.columns.begin(),
                            table.columns.begin() + static_cast<std::ptrdiff_t>(std::min(
                                                        table.columns.size(), kPairedColumns)));
  Readings found;
  for (const std::size_t key : keys) {
    const ColumnProfile& best = table[keys[0]];
    const NameMeaning& name = table[key].meaning;
    // The "order" in add_to_cart_order is of another kind.
    const bool is_outdone = (best.meaning.is_key() && best.repeats() && !name.is_key()) ||
                            (name.topic == Topic::kBasket && points(key) + 3 < points(keys[0]));
    const ColumnList items = best_of(compared, key == keys[0] ? kOfferedItems : 2,
                                     [&](std::size_t at) { return item_points(table, key, at); });
    for (const std::size_t item : items) {
      const bool is_aside = is_outdone || (table[items[0]].meaning.topic == Topic::kItem &&
                                           table[item].meaning.topic != Topic::kItem);
      found.push_back(
          long_reading(is_aside ? kRemote : kPossible, std::string(kLooksLong), {key}, {item}));
      const auto date =
          name.is_key() && item == items[0] && !is_aside ? parting_date(table, key) : std::nullopt;
      if (date)
        found.push_back(long_reading(kPossible, std::string(kLooksLong), {key, *date}, {item}));
    }
  }
  std::ranges::stable_sort(found, std::greater(), &Reading::score);
  return found;
}

Reading turned(const Reading& reading, Score score) {
  return long_reading(score, reading.reason, reading.items, {reading.keys[0]});
}

// Two or three columns of one kind and with no names, of which the first may tell the basket.
bool has_signs_of_long(const Table& table) {
  const Profile& profile = table.profile;
  const std::size_t rows = table.rows();
  if (table.columns.size() > (table.text.has_spaces ? 2 : 3)) return false;
  const ColumnList both{table.columns[0], table.columns[1]};
  const ColumnProfile& key = table[both[0]];
  const ColumnProfile& item = table[both[1]];
  if (!key.repeats() || !reaches(std::min(key.filled, item.filled), kAlmostAll, rows)) return false;
  const bool is_grouped = key.runs == key.distinct && key.distinct > 1;
  const bool are_apart = table.columns.size() == 2 && profile.are_apart(both);
  const std::size_t pairs = profile.distinct_pairs(both[0], both[1]);
  if (rows >= kRowsToTrust && std::min(key.distinct, item.distinct) > kRowsForRepeats &&
      !exceeds(key.distinct, kTwoThirds, key.filled) &&
      (are_apart || (is_grouped && !reaches(key.runs, kTwoThirds, item.runs))))
    return true;
  if (table.columns.size() > 2) return false;
  // A list of links has the same ids on both sides, or the lower one first.
  if (rows >= kRowsToTrust && reaches(pairs, kAlmostAll, rows) && profile.bias(both) > kClearBias &&
      (are_apart || !profile.are_in_order(both)))
    return true;
  return is_grouped && pairs == rows && key.is_coded() &&
         !exceeds(key.distinct, kMostly, key.filled) &&
         rows >= kRowsForRepeats + 2 * table.text.has_spaces &&
         (are_apart || profile.rows_with_repeats(both) > 0);
}

Readings fit_two_columns(const Table& table, const ColumnList& both) {
  const ColumnProfile& first = table[both[0]];
  const ColumnProfile& second = table[both[1]];
  const bool is_named = first.meaning.names_basket() || second.meaning.names_basket();
  const bool is_turned = is_named ? !first.meaning.names_basket()
                                  : key_points(second) > key_points(first) && !first.is_coded();
  Reading best = long_reading(
      kPossible, table.top.header ? "either column could tell the basket" : std::string(kLooksLong),
      {both[is_turned]}, {both[!is_turned]});
  const ColumnProfile& key = is_turned ? second : first;
  const ColumnProfile& item = is_turned ? first : second;
  const bool is_keyed =
      is_named || (key.meaning.is_key() && key.repeats() && !item.meaning.is_key()) ||
      (key.meaning.is_id && !item.meaning.is_id && key.is_grouped() && !item.is_grouped());
  if (is_keyed && item.kind != ColumnKind::kNumber && item.meaning.topic != Topic::kAmount) {
    best.score = kNamed;
    best.reason = table.label(best.keys[0]) + (key.repeats() ? " repeats, and" : "") +
                  " is named like a basket";
  } else if (table.expects_baskets() && table.top.header && table.rows() >= kRowsToTrust &&
             first.is_grouped() && !(first.is_worded() && table.profile.overlap(both)) &&
             !name_ends_of_edge(first.name, second.name)) {
    best.reason = kLooksLong;
    best.doubts = InputFormat::kBaskets;
  }
  return {best, turned(best, kPossible)};
}

void weigh_names(const Table& table, Readings& found) {
  const ColumnProfile& key = table[found[0].keys[0]];
  const ColumnProfile& item = table[found[0].items[0]];
  const bool has_items = item.meaning.topic == Topic::kItem;
  const bool holds_ids =
      key.meaning.is_id || (key.meaning.topic == Topic::kNone && key.is_grouped() &&
                            key.is_coded() && item.kind != ColumnKind::kList);
  if (found[0].score < kPossible ||
      !(key.meaning.is_key() ? key.repeats() || has_items : holds_ids && has_items) ||
      (table.spills() && !key.repeats()))
    return;
  const Score score = table.spills() ? kAlike : kNamed;
  for (Reading& reading : found) reading.score = reading.score == kPossible ? score : kRemote;
  if (table.spills() || (found.size() > 1 && found[1].score == score)) return;
  if (key.meaning.is_key() && key.repeats() && has_items) {
    found[0].reason = table.label(found[0].keys[0]) + " repeats, and is named like a basket";
  } else {
    found.insert(found.begin() + 1, turned(found[0], score));
  }
}

}  // namespace

Reading long_reading(Score score, std::string reason, ColumnList keys, ColumnList items) {
  return {InputFormat::kLong, score, std::move(reason), {}, std::move(keys), std::move(items)};
}

Readings fit_long(const Table& table) {
  const ColumnList named = table.top.header
                               ? table.where([](const auto& one) { return !one.name.empty(); })
                               : table.columns;
  if (!table.options.columns.empty() || table.columns.size() < 2) return {};
  const bool has_two = named.size() == 2 && table.is_fixed;
  Readings found = has_two ? fit_two_columns(table, named) : pair_columns(table);
  if (!has_two && !found.empty()) {
    weigh_names(table, found);
    // A table that is sorted by its item has that column where others have the basket.
    Readings both_ways;
    for (const Reading& reading : found) {
      const ColumnProfile& key = table[reading.keys[0]];
      const ColumnProfile& item = table[reading.items[0]];
      const bool has_ids = item.meaning.is_id && item.meaning.topic != Topic::kItem &&
                           key.is_grouped() && key.kind != ColumnKind::kDate;
      both_ways.push_back(reading);
      if (item.repeats() && !key.meaning.is_key() && (has_ids || both_ways.size() == 1))
        both_ways.push_back(
            turned(reading, std::min(has_ids ? found[0].score : reading.score, kPossible)));
    }
    found = std::move(both_ways);
  }
  if (!table.top.header && has_signs_of_long(table)) {
    found.insert(found.begin(),
                 long_reading(kPossible, std::string(kLooksLong), {named[0]}, {named[1]}));
    found[0].doubts = InputFormat::kBaskets;
  } else if (!table.top.header && !found.empty() && key_points(table[found[0].keys[0]]) > 0 &&
             table[found[0].keys[0]].kind != ColumnKind::kDate && has_mixed_columns(table)) {
    found[0].doubts = InputFormat::kBaskets;
  }
  return found;
}

Readings fit_ratings(const Table& table) {
  const ColumnList& columns = table.columns;
  const std::size_t rows = table.rows();
  if (columns.size() < 3 || columns.size() > kColumnsOfRatings || !table.options.columns.empty() ||
      (table.top.header && table.expects_baskets()))
    return {};
  const ColumnProfile& user = table[columns[0]];
  const ColumnProfile& item = table[columns[1]];
  const ColumnProfile& third = table[columns[2]];
  const auto is_id = [](const ColumnProfile& one) {
    return one.gaps() + one.fractions == 0 && one.kind != ColumnKind::kDate;
  };
  const auto is_rating = [](const ColumnProfile& one) {
    return one.is_numeric() && one.highest <= kTopOfScale;
  };
  const ColumnProfile& last = table[columns.back()];
  const bool has_time =
      last.holds_times() && (last.kind == ColumnKind::kDate || !user.holds_times()) &&
      (!item.holds_times() || columns.size() > 3 || last.kind == ColumnKind::kDate);
  const bool has_value =
      third.is_numeric() && reaches(third.filled, kAlmostAll, rows) && !third.holds_times();
  const std::size_t pairs = table.profile.distinct_pairs(columns[0], columns[1]);
  if (!is_id(user) || !is_id(item) ||
      !(columns.size() > 3 ? has_time && has_value : has_time || has_value) ||
      !reaches(pairs, has_time ? kHalf : kAlmostAll, rows))
    return {};
  const bool is_measured = has_time || third.fractions > 0;
  // Baskets of three would seldom all end in a small number, or rise as a whole.
  double chance = is_measured ? 0 : 1;
  bool rise = !is_measured;
  for (const SampleRow& row : table.data) {
    const auto number = [&](std::size_t at) {
      return number_in(row.cell(columns[at])).value_or(Number{HUGE_VAL, 0}).value;
    };
    const auto is_small = [&](std::size_t at) {
      return number(at) <= std::max(third.highest, kLowestTopOfScale);
    };
    if (is_rating(third)) chance *= (is_small(0) + is_small(1) + is_small(2)) / 3.0;
    rise &= number(0) < number(1) && number(1) < number(2);
  }
  Reading by_user =
      long_reading(kRemote, "the rows look like a user, an item and a rating, a count or a time",
                   {columns[0]}, {columns[1]});
  const Reading as_pairs{.score = kPossible, .left_out = {columns.begin() + 2, columns.end()}};
  const bool repeats = user.repeats() || item.repeats();
  if (rows < 2 || rise || (table.text.is_on_trial && !repeats && !is_rating(third)))
    return is_measured || is_rating(third) ? Readings{by_user} : Readings();
  if (!user.is_coded() && table.profile.overlap({columns[0], columns[1]})) {
    by_user.reason = "the rows look like two names and a weight";
    by_user.score = table.text.is_on_trial || table.top.header ? kPossible : kLikely;
    by_user.doubts = table.top.header ? std::nullopt : std::optional(InputFormat::kBaskets);
    return {{.score = by_user.score,
             .reason = by_user.reason,
             .left_out = as_pairs.left_out,
             .doubts = by_user.doubts},
            by_user};
  }
  // Small ids look like small ratings, and play counts like ids. What is left is the users' order.
  const auto user_of = [&](const SampleRow& row) {
    return number_in(row.cell(columns[0])).value_or(Number{}).value;
  };
  const bool is_by_user =
      user.is_grouped() && user.distinct > 1 && !exceeds(user.distinct, kMostly, rows) &&
      pairs == rows &&
      (rows >= kRowsToTrust || !is_rating(item) || std::ranges::is_sorted(table.data, {}, user_of));
  const bool is_likely = chance < kChanceOfLikelyRatings &&
                         (repeats || is_measured || rows >= kRowsToTrust) &&
                         (third.repeats() || has_time || rows < kRowsToTrust);
  if (is_likely ||
      (is_by_user && is_rating(third) && table.profile.rows_with_repeats(columns) > 0)) {
    const bool is_sure = is_likely && !table.top.header && chance < kChanceOfSureRatings &&
                         user.repeats() && (user.is_grouped() || !item.is_grouped()) &&
                         (has_time || is_rating(third));
    by_user.score = table.top.header ? kAlike : kNamed;
    return {by_user, turned(by_user, is_sure ? kPossible : by_user.score), as_pairs};
  }
  if (is_by_user && rows >= kRowsForRepeats && (is_rating(third) || rows >= kRowsToTrust)) {
    by_user.score = kPossible;
    by_user.doubts = InputFormat::kBaskets;
  }
  return by_user.doubts || is_measured || is_rating(third) ? Readings{by_user} : Readings();
}

}  // namespace crop::internal::detection
