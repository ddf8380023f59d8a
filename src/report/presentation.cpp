#include "report/presentation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <utility>

namespace crop::internal {
namespace {

struct Meaning {
  std::string_view name;
  std::string_view text;
  // Under a window, measures are taken over the counted pairs and not over the baskets.
  std::string_view in_a_window = {};
};

constexpr auto kMeanings = std::to_array<Meaning>({
    {"rank", "the row's place in the list"},
    {"group", "the part of the data that the row is about; each is counted and ranked on its own"},
    {"item_a", "the first item of the pair"},
    {"item_b", "the second item of the pair"},
    {"row", "the entry's row in the product, from 1"},
    {"column", "the entry's column in the product, from 1"},
    {"lower", "the least that the true figure can be"},
    {"upper", "the most that the true figure can be"},
    {"certain",
     "yes if the row surely belongs in this list; no if another might deserve its place. It does "
     "not say that the pair is more than chance"},
    {"estimate", "the Count-Sketch estimate, which may lie outside the bounds"},
    {"support", "the share of all baskets that have the pair",
     "the pair's share of all that was counted"},
    {"confidence", "of the baskets with the one item, the share that also have the other",
     "of the counted pairs with the one item, the share that have the other"},
    {"lift", "how many times as often the pair occurs as it would by chance; 1 means no link"},
    {"jaccard", "of the baskets with either item, the share that have both",
     "of the counted pairs with either item, the share that have both"},
    {"cosine", "how alike the two items are, up to 1 for items that always go together"},
    {"leverage", "the pair's share of all baskets, less the share that chance would give it",
     "the pair's share of all that was counted, less the share that chance would give it"},
    {"pmi", "the base-2 logarithm of lift; 0 means no link"},
    {"dice", "the pair's count over the mean count of its two items, from 0 to 1"},
    {"npmi", "pmi on a scale from -1 (never together) through 0 (no link) to 1 (always together)"},
    {"llr", "how strong the evidence of a link is; negative where the items avoid each other"},
    {"conviction",
     "how strongly the one item implies the other; 1 means no link, and ∞ without fail"},
    {"count_a", "the baskets that have the first item", "the counted pairs with the first item"},
    {"count_b", "the baskets that have the second item", "the counted pairs with the second item"},
    {"expected", "the count that chance would give, if the two items had no link"},
    {"q",
     "p, corrected for the number of pairs tested: of the pairs with this q or less, at most "
     "this share is expected to be chance"},
});

std::string meaning_of_count(const Report& report) {
  const PairKind kind = report.question.kind;
  const auto near = [&](const std::string& distance) {
    return kind.directed ? fmt::format("the second item comes at most {} after the first", distance)
                         : fmt::format("the two items are at most {} apart", distance);
  };
  const auto within = std::ranges::find(report.settings, "--within", &Setting::option);
  if (within != report.settings.end()) return "the baskets in which " + near(within->value);
  if (kind.window > 1) return "the times that " + near(fmt::format("{} places", kind.window));
  if (kind.window == 1) {
    return kind.directed ? "the times that the second item comes right after the first"
                         : "the times that the two items are next to each other";
  }
  return kind.directed ? "the baskets in which the first item comes before the second"
                       : "the baskets that have both items";
}

}  // namespace

std::string ranking_name(const Report& report) {
  const Question& question = report.question;
  const bool by_value = question.kind.weighted && question.rank_by == Measure::kCount;
  return by_value ? "value" : std::string(name_of(question.rank_by));
}

std::string title_of(const Report& report) {
  const bool per_item = report.question.per_item > 0;
  if (report.question.kind.indexed)
    return per_item ? "Heaviest entries of each row" : "Heaviest entries of the product";
  if (report.question.negative)
    return per_item ? "What each item avoids" : "Pairs that avoid each other";
  return (per_item ? "Best partners of each item by " : "Top pairs by ") + ranking_name(report);
}

std::string source_of(const Report& report) {
  std::vector<std::string> paths = report.paths;
  // One path may be the end of another.
  std::ranges::sort(paths, std::greater(), &std::string::size);
  std::string source = report.source;
  for (const std::string& path : paths) {
    if (const std::size_t at = source.find(path); at != std::string::npos)
      source.replace(at, path.size(), without_folder(path));
  }
  return source;
}

std::string meaning_of(std::string_view name, const Report& report) {
  const PairKind kind = report.question.kind;
  if (name == "count") return meaning_of_count(report);
  if (name == "value") {
    return kind.indexed ? "the entry of the product"
                        : "the two items' values multiplied, and summed over the baskets";
  }
  if (name == "p") {
    return fmt::format(
        "how often chance alone would give a count this {}. Among many pairs, some get a small p "
        "by luck",
        report.question.negative ? "low" : "high");
  }
  if (name == "confidence" && kind.directed)
    return "forward, how often A goes on to B; backward (reverse), how often B came from A";
  if (name == "lift" && kind.directed && kind.window == 0)
    return "the pair's count over the baskets that chance would give both items, in either order";
  const auto* found = std::ranges::find(kMeanings, name, &Meaning::name);
  if (found == kMeanings.end()) return {};
  return std::string(kind.window != 0 && !found->in_a_window.empty() ? found->in_a_window
                                                                     : found->text);
}

Report turned_as_ranked(Report report, const std::vector<Column>& columns) {
  if (!report.question.takes_either_way(report.question.rank_by)) return report;
  const auto ranking = std::ranges::find(columns, ranking_name(report), &Column::name);
  assert(ranking != columns.end() && ranking[1].reverse);
  report.answer.replace_rows([rows = report.answer.for_each_row, cells = CellWriter(report, {}),
                              forward = ranking[0], reverse = ranking[1]](const RowVisitor& visit) {
    rows([&](Row row) {
      if (cells.measure(reverse, row) > cells.measure(forward, row)) {
        std::swap(row.item_a, row.item_b);
        std::swap(row.total_a, row.total_b);
      }
      visit(row);
    });
  });
  return report;
}

}  // namespace crop::internal
