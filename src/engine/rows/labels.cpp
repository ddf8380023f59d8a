#include "engine/rows/labels.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

void sort_by_name(std::vector<ItemId>& ids, const Dictionary& dictionary, ThreadPool& pool) {
  // The ids of small numbers are in order already.
  if (std::ranges::all_of(ids, [&](ItemId id) { return id >= dictionary.origin(); })) {
    if (!std::ranges::is_sorted(ids)) std::ranges::sort(ids);
    return;
  }
  Dictionary::Spelling first;
  Dictionary::Spelling second;
  std::vector<Words<2>> keys;
  keys.reserve(ids.size());
  for (const ItemId id : ids) keys.push_back({order_prefix(dictionary.name(id, first)), id});
  sort_words(std::span(keys), &pool);
  for (std::size_t at = 0; at < ids.size(); ++at) ids[at] = static_cast<ItemId>(keys[at][1]);
  for (std::size_t begin = 0, end = 0; begin < ids.size(); begin = end) {
    while (end < ids.size() && keys[end][0] == keys[begin][0]) ++end;
    std::sort(ids.data() + begin, ids.data() + end, [&](ItemId a, ItemId b) {
      return item_less(dictionary.name(a, first), dictionary.name(b, second));
    });
  }
}

// The ranks by class and then by falling total; equal totals keep their order, or reverse it.
// Whole totals are mostly small and alike, so those are dealt into bins, and only the others are
// sorted.
std::vector<Rank> ranks_by_total(std::span<const double> totals, const std::vector<bool>& is_second,
                                 bool reversed, bool are_whole) {
  constexpr std::size_t kBins = 4096;  // a class; its first takes all totals that are higher
  const auto bin_of = [&](Rank rank) {
    const auto total =
        static_cast<std::size_t>(are_whole ? std::min<double>(totals[rank], kBins - 1) : kBins - 1);
    return (is_second[rank] ? 2 : 1) * kBins - 1 - total;
  };
  const auto size = static_cast<Rank>(totals.size());
  std::vector<std::uint32_t> ends(2 * kBins + 1);
  for (Rank rank = 0; rank < size; ++rank) ++ends[bin_of(rank) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Rank> ranks(size);
  for (Rank at = 0; at < size; ++at) {
    const Rank rank = reversed ? size - 1 - at : at;
    ranks[ends[bin_of(rank)]++] = rank;
  }
  const auto is_heavier = [&](Rank a, Rank b) { return totals[a] > totals[b]; };
  std::stable_sort(ranks.data(), ranks.data() + ends[0], is_heavier);
  std::stable_sort(ranks.data() + ends[kBins - 1], ranks.data() + ends[kBins], is_heavier);
  return ranks;
}

// A selector is asked for its least count once a band. They start short, while its bar still rises
// fast; and under a measure they end where the totals have fallen by a third.
std::vector<Band> bands_of(std::span<const double> totals, bool by_measure) {
  constexpr double kLeastShare = 2.0 / 3;
  std::vector<Band> bands;
  Label begin = 0;
  for (Label at = 0; at < totals.size(); at += kBandStep) {
    const double least =
        std::ranges::min(totals.subspan(at, std::min<std::size_t>(kBandStep, totals.size() - at)));
    if (bands.empty() || at >= 4 * begin || (by_measure && least < kLeastShare * totals[begin])) {
      begin = at;
      bands.push_back({0, least});
    }
    bands.back() = {at + kBandStep, std::min(bands.back().least_total, least)};
  }
  return bands;
}

std::vector<Label> first_alike(std::span<const double> totals) {
  std::vector<Label> firsts;
  Label first = 0;
  for (Label label = 0; label < totals.size(); ++label) {
    if (totals[label] != totals[first]) first = label;
    const Label place = label % kBandStep;
    if (place == 0) firsts.emplace_back();
    firsts.back() = first <= label - place ? first : kNoLabel;
  }
  return firsts;
}

// In plain baskets an item's total is its reach and its margins too.
void weigh_labels(const ItemWeights& weights, PairKind kind, Labels& labels) {
  for (Label label = 0; label < labels.size(); ++label) {
    const ItemId id = labels.ids[label];
    labels.totals[label] = weights.total(id);
    labels.reaches.push_back(weights.reach(id));
    if (kind.has_margins()) labels.margins.push_back(weights.margins(id));
  }
}

// A cosine would be wrong, and nothing would show it.
void check_squares(std::span<const Margins<double>> margins) {
  constexpr double kLeast = 1e-280;  // what has underflowed is then lost in the rounding
  for (const auto [squares, same] : margins) {
    if (squares == 0 || (squares >= kLeast && std::isfinite(squares))) continue;
    throw Error(
        "an item's values are too large or too small for a cosine; keep them between 1e-140 and "
        "1e140");
  }
}

}  // namespace

Labels label_items(std::vector<ItemId> ids, const ItemWeights& weights, const Question& question,
                   const Settings& settings, Reading& reading) {
  const StageTimer timer(reading.tools().stats, Stage::kSieve);
  const Pairing& pairing = reading.pairing();
  const PairKind kind = question.kind;
  const bool all_lead = pairing.meeting() == Meeting::kAll;
  Labels labels;
  if (question.per_item != 0 || kind.directed) labels.columns = Columns::kAll;
  if (pairing.meeting() == Meeting::kAcross) labels.columns = Columns::kFirstClass;
  const bool has_classes = !all_lead && (question.per_item == 0 || kind.indexed);
  const bool all_are_rows = all_lead || (has_classes && kind.orders_items());

  sort_by_name(ids, reading.dictionary(), reading.tools().pool);
  // What a measure divides by, where the item is a partner.
  std::vector<double> sizes(ids.size());
  std::vector<bool> is_second(ids.size(), true);
  for (Rank rank = 0; rank < ids.size(); ++rank) {
    sizes[rank] = kind.indexed ? weights.total(ids[rank]) : weights.margins(ids[rank]).second;
    if (!has_classes || pairing.leads(ids[rank])) continue;
    is_second[rank] = false;
    ++labels.second_class;
  }
  // See Selector::places_in_a_row().
  const bool by_measure = !question.ranks_by_count();
  labels.ranks = ranks_by_total(sizes, is_second, by_measure && question.per_item != 0,
                                !kind.weighted || kind.indexed);

  labels.ids.resize(ids.size());
  labels.totals.resize(ids.size());
  labels.rows.reserve(ids.size() - labels.second_class);
  for (Label label = 0; label < ids.size(); ++label) {
    labels.ids[label] = ids[labels.ranks[label]];
    labels.totals[label] = sizes[labels.ranks[label]];
    if (all_are_rows || pairing.leads(labels.ids[label])) labels.rows.push_back(label);
  }
  labels.bands = bands_of(labels.totals, question.needs_margins());
  labels.alike = first_alike(labels.totals);
  if (kind != PairKind{}) weigh_labels(weights, kind, labels);
  if (kind.entries != Entries::kAll)
    labels.indices = matrix_indices(labels.ids, reading.dictionary());
  for (Label label = 0; label < ids.size() && !settings.shard.whole(); ++label) {
    Dictionary::Spelling spelling;
    labels.hashes.push_back(ring_hash(reading.dictionary().name(labels.ids[label], spelling),
                                      settings.parameters.seed));
  }
  std::vector<Margins<double>> margins(settings.needs_totals ? ids.size() : 0);
  for (Rank rank = 0; rank < margins.size(); ++rank) margins[rank] = weights.margins(ids[rank]);
  if (kind.weighted) check_squares(margins);
  labels.ranked = std::make_shared<RankedItems>(
      RankedItems{reading.shared_dictionary(), std::move(ids), std::move(margins)});
  return labels;
}

}  // namespace crop::internal
