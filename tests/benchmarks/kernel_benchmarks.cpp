// Each kernel alone, on one core, for each SIMD target. An "item" is the kernel's unit of cost.
#include <benchmark/benchmark.h>

#include <string>
#include <utility>

#include "base/file.hpp"
#include "base/simd.hpp"
#include "input/open_baskets.hpp"
#include "sketch/round_summary.hpp"
#include "sketch/summary_kernels.hpp"
#include "support/baskets.hpp"
#include "support/corpora.hpp"
#include "support/files.hpp"
#include "worker/pair_lister.hpp"

namespace crop::internal {
namespace {

void for_each_target(benchmark::internal::Benchmark* benchmark) {
  benchmark->DenseRange(0, static_cast<int>(supported_simd_targets().back()))
      ->Unit(benchmark::kMillisecond);
}

// Repeats `work`, which returns the number of items that it did.
template <class Work>
void measure(benchmark::State& state, Work work) {
  use_simd_target(static_cast<SimdTarget>(state.range(0)));
  state.SetLabel(std::string(name_of(simd_target())));
  std::size_t items = 0;
  while (state.KeepRunning()) items += work();
  state.SetItemsProcessed(static_cast<std::int64_t>(items));
}

// By tokens.
void parse(benchmark::State& state, const char* prefix, char separator, InputFormat format) {
  std::string text;
  for (const auto& basket : random_baskets(50'000, 50'000, 40, 3)) {
    for (const std::uint32_t item : basket) text += prefix + std::to_string(item) + separator;
    text.back() = '\n';
  }
  const File file = file_of(text);
  InputOptions options;
  options.paths = {path_of(file)};
  options.format = format;
  Dictionary dictionary({});
  BasketWriter writer(dictionary, 1 << 16);
  measure(state, [&] {
    const auto source = open_baskets(options, test_resources());
    const auto reader = source->make_reader();
    ThreadPool pool(1);
    source->prepare(pool);
    std::size_t words = 0;
    for (Fetched chunk; (chunk = reader->fetch({128 * kKiB})).status == Fetched::Status::kChunk;) {
      writer.begin_chunk(chunk.words);
      reader->parse(writer);
      words += writer.words().size();
    }
    return words;
  });
}
BENCHMARK_CAPTURE(parse, numbers, "", ' ', InputFormat::kFimi)->Apply(for_each_target);
BENCHMARK_CAPTURE(parse, words, "word", ' ', InputFormat::kFimi)->Apply(for_each_target);
BENCHMARK_CAPTURE(parse, csv, "word", ',', InputFormat::kBaskets)->Apply(for_each_target);

// By the items of the baskets.
void index(benchmark::State& state, std::uint32_t items, std::size_t longest) {
  TestCorpus built(random_baskets(2'000'000 / longest, items, longest, 1), {}, 1);
  const Labelling labelling = built.label(items_above(0, built.corpus, built.threads));
  measure(state, [&] {
    built.index(labelling);
    return built.corpus.size.words;
  });
}
BENCHMARK_CAPTURE(index, dense, 128, 40)->Apply(for_each_target);
BENCHMARK_CAPTURE(index, short_baskets, 20'000, 40)->Apply(for_each_target);
BENCHMARK_CAPTURE(index, long_baskets, 20'000, 1000)->Apply(for_each_target);

// By pair occurrences.
void count(benchmark::State& state, std::uint32_t items, std::size_t longest, PairKind kind) {
  TestCorpus built(random_baskets(2'000'000 / longest, items, longest, 1), kind, 1);
  const Labelling labelling = built.label(items_above(0, built.corpus, built.threads));
  const Block block = built.index(labelling);
  measure(state, [&] {
    CollectingSelector selector;
    selector.least_wanted = kind.weighted ? 1000 : 25;
    RowCounter counter({built.question, labelling.labels, block}, selector);
    for (std::size_t at = 0; at < block.rows.size(); ++at) counter.count(at);
    return counter.pairs();
  });
}
BENCHMARK_CAPTURE(count, dense, 128, 40, PairKind{})->Apply(for_each_target);
BENCHMARK_CAPTURE(count, short_baskets, 20'000, 40, PairKind{})->Apply(for_each_target);
BENCHMARK_CAPTURE(count, long_baskets, 20'000, 1000, PairKind{})->Apply(for_each_target);
BENCHMARK_CAPTURE(count, values, 20'000, 80, kMatrixEntries)->Apply(for_each_target);

// By updates, of pairs that mostly lose to those of a full table of 32 MiB.
void summarise(benchmark::State& state) {
  constexpr ItemId kItems = 1 << 11;
  std::vector<Position> hashes(kItems);
  for (ItemId id = 0; id < kItems; ++id) hashes[id] = static_cast<Position>(mix(id));
  std::vector<PairUpdate> updates;
  for (ItemId a = 1; a < kItems; ++a) {
    for (ItemId b = 1; b < a; ++b)
      updates.push_back({pair_key(a, b), hashes[a] + hashes[b], {1, 1}, kInfinity});
  }
  updates.resize(updates.size() / RoundSummary::kMaxBatch * RoundSummary::kMaxBatch);
  RoundSummary summary({}, 32 * kMiB);
  summary.use_hashes({0, hashes});
  measure(state, [&] {
    for (std::size_t at = 0; at < updates.size(); at += RoundSummary::kMaxBatch) {
      summary.add(std::span(updates).subspan(at, RoundSummary::kMaxBatch));
    }
    summary.end_round(0);
    return updates.size();
  });
}
BENCHMARK(summarise)->Apply(for_each_target);

// By pairs listed, for one worker of two.
void list(benchmark::State& state, std::size_t size) {
  constexpr std::uint32_t kBuckets = 1 << 17;
  std::vector<Position> hashes(size + kCacheLine);
  for (std::size_t i = 0; i < size; ++i) hashes[i] = static_cast<Position>(mix(i) % kBuckets);
  std::ranges::sort(std::span(hashes).first(size));
  PairList pairs;
  pairs.fit(size);
  measure(state, [&] {
    std::size_t listed = 0;
    const std::function<bool()> flush = [&] {
      listed += std::exchange(pairs.size, 0);
      return true;
    };
    while (listed < 1'000'000) {
      list_pairs({{hashes.data(), size}, 0, Meeting::kAll, 0, {0, kBuckets / 2}, kBuckets, 0},
                 pairs, flush);
    }
    return listed;
  });
}
BENCHMARK_CAPTURE(list, short_basket, 20)->Apply(for_each_target);
BENCHMARK_CAPTURE(list, long_basket, 500)->Apply(for_each_target);

// By updates, in 262,144 slots.
void classic(benchmark::State& state, std::size_t slots) {
  const std::size_t size = (1 << 18) / slots;
  const SummaryTable table(size, size, slots);
  std::vector<PairKey> keys(1 << 20);
  std::vector<std::uint32_t> buckets(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    keys[i] = 1 + mix(i) % (1 + mix(~i) % (1 << 20));
    buckets[i] = static_cast<std::uint32_t>(mix(keys[i]) % size);
  }
  measure(state, [&] {
    count_occurrences(table, buckets, keys.data());
    return keys.size();
  });
}
BENCHMARK_CAPTURE(classic, 2_slots, 2)->Apply(for_each_target);
BENCHMARK_CAPTURE(classic, 16_slots, 16)->Apply(for_each_target);

}  // namespace
}  // namespace crop::internal
