#include "embed/partitions.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "base/error.hpp"
#include "embed/flat_bytes.hpp"
#include "embed/sketch_check.hpp"
#include "sketch/sketch_writer.hpp"

namespace crop::internal {
namespace {

Interval just(Position hash) { return {hash, std::uint64_t{hash} + 1}; }

std::vector<Interval> joined(std::vector<Interval> all) {
  std::ranges::sort(all, {}, &Interval::begin);
  std::vector<Interval> apart;
  for (const Interval next : all) {
    if (apart.empty() || apart.back().end < next.begin) apart.push_back(next);
    apart.back().end = std::max(apart.back().end, next.end);
  }
  return apart;
}

bool covers(std::span<const Interval> apart, std::uint64_t hash) {
  const auto next = std::ranges::upper_bound(apart, hash, {}, &Interval::end);
  return next != apart.end() && next->begin <= hash;
}

// A pair is in question if its own upper bound reaches the bar, or else the floor at its position.
// Where no floor does, the sketch names all their items; otherwise any heavy item may be one.
Doubt doubt_of(const File& sketch, double bar) {
  SketchReader reader = read_from_start(sketch);
  std::vector<Position> hashes;
  std::vector<Interval> heavy_items;
  reader.read_items([&](const SketchItem& item, Position hash) {
    hashes.push_back(hash);
    if (item.total.upper >= bar) heavy_items.push_back(just(hash));
    return true;
  });
  reader.read_item_floors([&](Interval forgotten, double floor) {
    if (floor >= bar) heavy_items.push_back(forgotten);
  });
  std::vector<Interval> pairs;
  std::vector<Interval> paired_items;
  bool names_all = true;
  reader.read_pairs([&](const PairBlock& block) {
    std::uint64_t begin = block.interval.begin;
    for (const FloorStep& step : block.floors) {
      if (step.floor >= bar) pairs.push_back({begin, step.end});
      names_all &= step.floor < bar;
      begin = step.end;
    }
    for (const SketchPair& pair : block.pairs) {
      if (pair.count.upper < bar) continue;
      pairs.push_back(just(pair.position));
      paired_items.push_back(just(hashes[pair.item_a]));
      paired_items.push_back(just(hashes[pair.item_b]));
    }
  });
  return {bar, reader.header().totals, joined(std::move(pairs)),
          joined(std::move(names_all ? paired_items : heavy_items))};
}

// A sketch of no items, with the occurrences that a second pass has not seen. Under a window the
// measures divide by them.
File sketch_of_the_rest(SketchHeader second, const StreamTotals& all) {
  if (second.totals.baskets != all.baskets || second.totals.pairs_seen > all.pairs_seen) {
    throw Error(
        fmt::format("the frame changed between the two passes, which found {} and {} baskets; "
                    "persist a frame that is random, or whose source is being written",
                    all.baskets, second.totals.baskets));
  }
  second.totals = {.pairs_seen = all.pairs_seen - second.totals.pairs_seen};
  File file = File::temporary();
  SketchWriter writer(second, [&](std::string_view bytes) { file.write(bytes); });
  writer.add_bucket({kRingSize, 0}, {});
  writer.finish();
  return file;
}

bool is_proved(const Answer& answer, const Settings& asking) {
  bool proved = answer.exact;
  if (proved && asking.needs_totals) {
    answer.for_each_row(
        [&](const Row& row) { proved &= row.total_a.tight() && row.total_b.tight(); });
  }
  return proved;
}

// Names a budget whose summaries would lose nothing of the last pass.
Note what_would_prove(const File& sketch, const Settings& asking) {
  constexpr double kBudgetPerPair = 256;
  constexpr double kBudgetPerItem = 2048;
  SketchReader reader = read_from_start(sketch);
  double items = 0;
  reader.read_items([&](const SketchItem&, Position) {
    ++items;
    return false;
  });
  auto pairs = static_cast<double>(reader.header().totals.pairs_seen);
  bool has_forgotten = false;
  reader.read_item_floors([&](Interval, double) { has_forgotten = true; });
  if (!has_forgotten)
    pairs = std::min(pairs, items * items / (asking.question.kind.directed ? 1 : 2));
  const double bytes = std::max(
      {pairs * kBudgetPerPair, items * kBudgetPerItem, 2 * static_cast<double>(asking.memory)});
  const std::uint64_t mebibytes = std::bit_ceil(static_cast<std::uint64_t>(bytes / kMiB) + 1);
  return {.text = fmt::format(
              "the answer has bounds, as its pairs outgrow a task's memory; {}raise that, at the "
              "most to: --memory {}{}",
              is_by_count(asking.question) ? "ask for fewer rows, or " : "",
              mebibytes < 1024 ? mebibytes : mebibytes / 1024, mebibytes < 1024 ? 'M' : 'G')};
}

}  // namespace

std::string Doubt::to_bytes() const {
  FlatWriter out;
  out.value(bar);
  out.value(totals);
  out.values(pairs);
  out.values(items);
  return out.bytes;
}

Doubt Doubt::from_bytes(std::string_view bytes) {
  FlatReader in{bytes};
  Doubt doubt;
  in.value(doubt.bar);
  in.value(doubt.totals);
  in.values(doubt.pairs);
  in.values(doubt.items);
  return doubt;
}

Gate Doubt::gate(const Query& query) const {
  const auto admits = [hashes = items, seed = query.settings().parameters.seed](
                          std::string_view name) { return covers(hashes, ring_hash(name, seed)); };
  std::vector<bool> refused(query.plan().dictionary.numbers);
  for (std::size_t number = 0; number < refused.size(); ++number) {
    const fmt::format_int digits(number);
    refused[number] = !admits({digits.data(), digits.size()});
  }
  return {admits, std::move(refused),
          [positions = pairs](Position position) { return covers(positions, position); }};
}

Conclusion conclude(LiveSketch& sketch, const File& merged, const LiveSketch::Origin& origin,
                    const LiveSketch::Options& question, const std::optional<Doubt>& first,
                    Control& control) {
  sketch.merge(merged, origin, control);
  if (first)
    sketch.merge(sketch_of_the_rest(read_from_start(merged).header(), first->totals),
                 LiveSketch::Origin(), control);
  Conclusion conclusion;
  const auto review = [&](Outcome& outcome, const Settings& asking) -> std::vector<Note> {
    Answer& answer = outcome.answer;
    if (first) {
      outcome.stats.passes = 2;
      answer.unlisted_upper = std::max(answer.unlisted_upper, first->bar - 1);
    }
    if (is_proved(answer, asking)) return {};
    // With a bar of 1 the same pairs would be counted again, which helps only if they had a cut.
    const double bar = std::max(std::ceil(outcome.bar), 1.0);
    if (first || !is_by_count(asking.question) || (bar == 1 && !asking.question.wants_top_counts()))
      return {what_would_prove(merged, asking)};
    conclusion.doubt = doubt_of(merged, bar);
    return {};
  };
  conclusion.report = sketch.report(question, control, review);
  return conclusion;
}

}  // namespace crop::internal
