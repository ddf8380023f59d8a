// The true answer to a question, in the order of a report, as binary ExpectedRows.
//
//   plain_rows FILE COPIES MEASURE MIN_COUNT PER_ITEM TOP ORDER
//
// FILE holds baskets, which count COPIES times. MEASURE is count, cosine or lift; or it is product,
// and FILE is a Matrix Market file of positive reals in column order. A PER_ITEM or TOP of 0 is no
// limit. ORDER is ranked or, without a TOP, grouped.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <future>
#include <map>
#include <numeric>
#include <span>
#include <thread>
#include <tuple>
#include <utility>

#include "expected_row.hpp"
#include "numbers.hpp"

namespace {

enum class Measure : std::uint8_t { kCount, kCosine, kLift, kProduct };

struct Question {
  double copies;
  Measure measure;
  double min_count;
  std::size_t per_item;
  std::size_t top;
  bool grouped;
};

struct Entry {
  std::uint32_t index;
  float weight;
};

// Lists that lie end to end.
struct Lists {
  std::vector<std::uint32_t> starts{0};
  std::vector<Entry> entries;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  std::span<const Entry> operator[](std::size_t list) const {
    return std::span(entries).subspan(starts[list], starts[list + 1] - starts[list]);
  }
  void end_list() { starts.push_back(entries.size()); }
};

Lists read_baskets(const std::string& path) {
  Lists baskets;
  read_lines(path, [&](std::vector<std::uint32_t>& items) {
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
    for (const std::uint32_t item : items) baskets.entries.push_back({item, 1});
    baskets.end_list();
  });
  return baskets;
}

Lists read_columns(const std::string& path) {
  std::ifstream file(path);
  std::string banner_or_size;
  std::getline(std::getline(file, banner_or_size), banner_or_size);
  Lists columns;
  Entry entry{};
  for (std::uint32_t column = 0; file >> entry.index >> column >> entry.weight;) {
    while (columns.size() < column) columns.end_list();
    columns.entries.push_back(entry);
  }
  if (!file.eof()) throw std::runtime_error("cannot read " + path);
  columns.end_list();
  return columns;
}

Lists transposed(const Lists& lists) {
  Lists turned;
  for (const Entry entry : lists.entries) {
    if (entry.index >= turned.size()) turned.starts.resize(entry.index + 2);
    ++turned.starts[entry.index + 1];
  }
  std::partial_sum(turned.starts.begin(), turned.starts.end(), turned.starts.begin());
  turned.entries.resize(lists.entries.size());
  std::vector<std::uint32_t> next = turned.starts;
  for (std::uint32_t list = 0; list < lists.size(); ++list) {
    for (const Entry entry : lists[list])
      turned.entries[next[entry.index]++] = {list, entry.weight};
  }
  return turned;
}

double score_of(Measure measure, double value, double item, double partner, double baskets) {
  if (measure == Measure::kCosine) return std::sqrt(value * value / (item * partner));
  if (measure == Measure::kLift) return value * baskets / (item * partner);
  return value;
}

constexpr auto kIsBetter = [](const ExpectedRow& a, const ExpectedRow& b) {
  return std::tie(b.score, b.value, a.item, a.partner) <
         std::tie(a.score, a.value, b.item, b.partner);
};

void keep_best(std::vector<ExpectedRow>& rows, std::size_t limit) {
  if (limit == 0 || rows.size() <= limit) return;
  std::partial_sort(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(limit), rows.end(),
                    kIsBetter);
  rows.resize(limit);
}

// Adds up the baskets in `sums`, lists the partners that it touched, and returns their number.
std::size_t add_up(std::span<const Entry> baskets, const Lists& items_of, std::span<double> sums,
                   std::span<std::uint32_t> partners) {
  constexpr std::size_t kAhead = 8;  // each basket is a cache miss, and so is its start
  std::size_t touched = 0;
  for (std::size_t at = 0; at < baskets.size(); ++at) {
    if (at + 2 * kAhead < baskets.size()) {
      __builtin_prefetch(&items_of.starts[baskets[at + 2 * kAhead].index]);
      __builtin_prefetch(items_of[baskets[at + kAhead].index].data());
    }
    for (const Entry partner : items_of[baskets[at].index]) {
      partners[touched] = partner.index;
      touched += sums[partner.index] == 0 ? 1 : 0;
      sums[partner.index] += double{baskets[at].weight} * partner.weight;
    }
  }
  return touched;
}

// The answer among the items first, first + step, and so on.
std::vector<ExpectedRow> answer_part(const Lists& items_of, const Lists& baskets_of,
                                     const Question& question, std::uint32_t first,
                                     std::uint32_t step) {
  const auto copied = [&](std::size_t count) {
    return static_cast<double>(count) * question.copies;
  };
  std::vector<ExpectedRow> all;
  std::vector<ExpectedRow> of_item;
  std::vector<double> sums(baskets_of.size());
  std::vector<std::uint32_t> partners(baskets_of.size() + 1);
  for (std::uint32_t item = first; item < baskets_of.size(); item += step) {
    const std::size_t touched = add_up(baskets_of[item], items_of, sums, partners);
    for (const std::uint32_t partner : std::span(partners).first(touched)) {
      const double value = std::exchange(sums[partner], 0) * question.copies;
      const bool listed = question.measure == Measure::kProduct ||
                          (question.per_item > 0 ? partner != item : partner > item);
      if (!listed || value < question.min_count) continue;
      of_item.push_back({item, partner, value,
                         score_of(question.measure, value, copied(baskets_of[item].size()),
                                  copied(baskets_of[partner].size()), copied(items_of.size()))});
    }
    keep_best(of_item, question.per_item);
    if (question.grouped) std::sort(of_item.begin(), of_item.end(), kIsBetter);
    all.insert(all.end(), of_item.begin(), of_item.end());
    if (all.size() > 100 * question.top) keep_best(all, question.top);
    of_item.clear();
  }
  if (!question.grouped) std::sort(all.begin(), all.end(), kIsBetter);
  return all;
}

std::vector<ExpectedRow> answer(const Lists& items_of, const Question& question) {
  const Lists baskets_of = transposed(items_of);
  std::vector<std::future<std::vector<ExpectedRow>>> parts(
      std::max(1U, std::thread::hardware_concurrency()));
  for (std::uint32_t part = 0; part < parts.size(); ++part) {
    parts[part] = std::async(std::launch::async, [&, part] {
      return answer_part(items_of, baskets_of, question, part, parts.size());
    });
  }
  const auto comes_first = [&](const ExpectedRow& a, const ExpectedRow& b) {
    return question.grouped ? a.item < b.item : kIsBetter(a, b);
  };
  std::vector<ExpectedRow> all;
  for (auto& part : parts) {
    const std::vector<ExpectedRow> rows = part.get();
    const auto added = all.insert(all.end(), rows.begin(), rows.end());
    std::inplace_merge(all.begin(), added, all.end(), comes_first);
  }
  keep_best(all, question.top);
  return all;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::map<std::string, Measure> measures{{"count", Measure::kCount},
                                                {"cosine", Measure::kCosine},
                                                {"lift", Measure::kLift},
                                                {"product", Measure::kProduct}};
  const Question question{.copies = std::stod(arguments.at(1)),
                          .measure = measures.at(arguments.at(2)),
                          .min_count = std::stod(arguments.at(3)),
                          .per_item = std::stoul(arguments.at(4)),
                          .top = std::stoul(arguments.at(5)),
                          .grouped = arguments.at(6) == "grouped"};
  const auto read = question.measure == Measure::kProduct ? read_columns : read_baskets;
  const std::vector<ExpectedRow> rows = answer(read(arguments.at(0)), question);
  if (std::fwrite(rows.data(), sizeof(ExpectedRow), rows.size(), stdout) != rows.size() ||
      std::fflush(stdout) != 0) {
    throw std::runtime_error("cannot write the rows");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "plain_rows: %s\n", error.what());
  return 1;
}
