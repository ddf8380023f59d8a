#include "corpus/labelling.hpp"

#include <numeric>

#include "items/marked_items.hpp"

namespace crop::internal {
namespace {

// The places of the items by class and then by falling total; equal totals keep their order, or
// reverse it. Whole totals are mostly small and alike, so those are dealt into bins, and only the
// others are sorted.
std::vector<Rank> order_by_total(std::span<const double> totals, std::span<const char> is_second,
                                 bool reversed, bool are_whole) {
  constexpr std::size_t kBins = 4096;  // a class; its first takes all totals that are higher
  const auto bin_of = [&](Rank at) {
    const auto total =
        static_cast<std::size_t>(are_whole ? std::min<double>(totals[at], kBins - 1) : kBins - 1);
    return (is_second[at] != 0 ? 2 : 1) * kBins - 1 - total;
  };
  const auto size = static_cast<Rank>(totals.size());
  std::vector<std::uint32_t> ends(2 * kBins + 1);
  for (Rank at = 0; at < size; ++at) ++ends[bin_of(at) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Rank> order(size);
  for (Rank step = 0; step < size; ++step) {
    const Rank at = reversed ? size - 1 - step : step;
    order[ends[bin_of(at)]++] = at;
  }
  const auto is_heavier = [&](Rank a, Rank b) { return totals[a] > totals[b]; };
  std::stable_sort(order.data(), order.data() + ends[0], is_heavier);
  std::stable_sort(order.data() + ends[kBins - 1], order.data() + ends[kBins], is_heavier);
  return order;
}

// A selector is asked for its least count once a band. They start short, while its bar still rises
// fast; and under a measure they end where the totals have fallen by a third.
void describe_margins(const std::function<double(Label)>& margin_of, bool by_measure,
                      Labels& labels, Arena& arena) {
  constexpr double kLeastShare = 2.0 / 3;
  std::vector<Band> bands;
  const std::span<Label> alike = arena.array<Label>(labels.size() / kBandStep + 1);
  Label band_begin = 0;
  for (Label at = 0, step = 0; at < labels.size(); at += kBandStep, ++step) {
    const Label last = std::min(at + kBandStep, labels.size()) - 1;
    // The margins fall within each class.
    const bool has_both = at < labels.second_class && last >= labels.second_class;
    const double least =
        std::min(margin_of(last), margin_of(has_both ? labels.second_class - 1 : at));
    if (at >= 4 * band_begin || (by_measure && least < kLeastShare * margin_of(band_begin))) {
      band_begin = at;
      bands.push_back({0, least});
    }
    bands.back() = {at + kBandStep, std::min(bands.back().least_total, least)};
    alike[step] = has_both || margin_of(at) != least ? kNoLabel : at;
    if (alike[step] == at && step > 0 && alike[step - 1] != kNoLabel &&
        margin_of(alike[step - 1]) == least) {
      alike[step] = alike[step - 1];
    }
  }
  labels.alike = alike;
  labels.bands = arena.copy(std::span<const Band>(bands));
}

Columns columns_for(const Question& question, Meeting meeting) {
  if (meeting == Meeting::kProduct) return Columns::kFirstClass;
  return question.per_item != 0 || question.kind.directed ? Columns::kAll : Columns::kEarlier;
}

}  // namespace

Meeting meeting_of(PairKind kind, const SketchParameters& parameters) {
  if (kind.indexed) return Meeting::kProduct;
  return parameters.focus.empty() ? Meeting::kAll : Meeting::kFocus;
}

bool leads(std::string_view name, PairKind kind, const SketchParameters& parameters) {
  if (kind.indexed) return is_row_item(name);
  return parameters.focus.empty() || std::ranges::binary_search(parameters.focus, name);
}

Labelling label_items(std::span<const ItemId> items, const Corpus& corpus, const LabelRules& rules,
                      Arena& arena, const Threads& threads) {
  const Totals& totals = *corpus.totals;
  const PairKind kind = corpus.kind;
  Labelling labelling{.labels = {},
                      .ids = std::vector<ItemId>(items.size()),
                      .all_ids = corpus.ids,
                      .by_id = LazyArray<Label>(corpus.ids.size())};
  Labels& labels = labelling.labels;
  labels.kind = kind;
  labels.values = totals.values;
  const bool has_class_of_column = rules.question.across && rules.parameters.focus.empty();
  labels.meeting = has_class_of_column ? Meeting::kFocus : meeting_of(kind, rules.parameters);
  labels.columns = columns_for(rules.question, labels.meeting);
  labels.shard = rules.shard;

  // What a measure divides by, where the item is a partner.
  std::vector<double> sizes(items.size());
  std::vector<char> is_second(items.size(), 1);
  threads.for_each(items.size(), [&](std::size_t at) {
    const ItemId id = items[at];
    if (rules.goes_by_total)
      sizes[at] = kind.indexed ? totals.count(id) : totals.margins(id).second;
    if (labels.meeting == Meeting::kAll) return;
    const std::string name = corpus.name_of(id);
    is_second[at] = static_cast<char>(has_class_of_column ? !is_of_second_column(name)
                                                          : leads(name, kind, rules.parameters));
  });
  labels.second_class = static_cast<Label>(std::ranges::count(is_second, 0));
  // See Selector::places_in_a_row().
  const bool rarest_win_ties =
      !rules.question.ranks_by_count() && rules.question.per_item != 0 && !rules.question.negative;
  const std::vector<Rank> order =
      order_by_total(sizes, is_second, rarest_win_ties, !kind.weighted || kind.indexed);

  threads.for_each(corpus.ids.size(), [&](std::size_t at) { labelling.by_id[at] = kNoLabel; });
  labels.ranks = tabulate(items.size(), arena, threads, [&](Label label) {
    labelling.ids[label] = items[order[label]];
    labelling.by_id[labelling.ids[label] - corpus.ids.begin] = label;
    return rules.rank_at ? rules.rank_at(order[label]) : order[label];
  });
  const auto by_label = [&](bool is_needed, const auto& value_of) {
    return tabulate(is_needed ? items.size() : 0, arena, threads,
                    [&](Label label) { return value_of(labelling.ids[label]); });
  };
  labels.counts = by_label(true, [&](ItemId id) { return totals.count(id); });
  labels.reaches = by_label(kind.has_reaches(), [&](ItemId id) { return totals.reach(id); });
  labels.margins = by_label(kind.has_margins(), [&](ItemId id) { return totals.margins(id); });
  labels.least = by_label(kind.weighted, [&](ItemId id) { return totals.of(id).least; });
  labels.hashes = by_label(!rules.shard.whole(), [&](ItemId id) {
    return ring_hash(corpus.name_of(id), rules.parameters.seed);
  });
  labels.indices = by_label(kind.entries != Entries::kAll,
                            [&](ItemId id) { return matrix_index(corpus.name_of(id)); });
  labels.in_second_column = by_label(
      rules.question.across, [&](ItemId id) { return is_of_second_column(corpus.name_of(id)); });
  const std::span<const double> reaches = labels.reaches.empty() ? labels.counts : labels.reaches;
  labels.heaviest = static_cast<Label>(std::ranges::max_element(reaches) - reaches.begin());
  labels.all_ranks = std::max<std::uint64_t>(rules.all_ranks, items.size());
  describe_margins([&](Label label) { return sizes[order[label]]; }, rules.question.needs_margins(),
                   labels, arena);
  return labelling;
}

}  // namespace crop::internal
