// Runs ClassicCounters on rounds as the engine makes them, and shows their state in the paper's
// terms.
#pragma once

#include <memory>
#include <set>
#include <span>
#include <vector>

#include "worker/plain_crop.hpp"

namespace crop::internal {

class ClassicWorkers {
 public:
  ClassicWorkers(const ClassicSettings& settings, std::size_t workers, std::uint64_t seed)
      : settings_(settings), seed_(seed) {
    for (std::size_t worker = 0; worker < workers; ++worker) {
      const Interval interval = Interval{0, settings.buckets}.part(worker, workers);
      counters_.push_back(std::make_unique<ClassicCounter>(settings, interval, nullptr));
    }
  }

  void count_round(std::span<const PlainOuterProduct> products) {
    const bool weighted = !products.front().b.empty();
    std::vector<std::uint32_t> words;
    std::vector<double> weights;
    std::set<std::tuple<bool, Position, ItemId>> items;  // whether it is a row, its hash and its id
    Corpus corpus{.kind = weighted ? kMatrixEntries : PairKind{}};
    for (const PlainOuterProduct& product : products) {
      words.push_back(static_cast<std::uint32_t>(product.a.size() + product.b.size()));
      corpus.size += {1, words.back() + 1, 0, words.back()};
      weights.push_back(1);
      for (const std::vector<Nonzero>* side : {&product.a, &product.b}) {
        for (const Nonzero& nonzero : *side) {
          words.push_back(nonzero.index);
          weights.push_back(nonzero.value);
          items.emplace(side == &product.a, hash_of(nonzero.index, seed_), nonzero.index);
          corpus.ids.end = std::max(corpus.ids.end, nonzero.index + 1);
        }
      }
    }
    corpus.frames.push_back({words, weighted ? weights.data() : nullptr, products.size()});
    std::vector<ItemId> ids;
    std::set<ItemId> rows;
    for (const auto& [is_row, hash, id] : items) {
      ids.push_back(id);
      if (is_row) rows.insert(id);
    }
    corpus.name_of = [&](ItemId id) { return rows.contains(id) ? "1" : "2"; };
    const Threads threads{pool_};
    Totals totals(corpus.kind, corpus.ids.end);
    totals.add(corpus, threads);
    totals.values.lowest = 1;  // the paper's bounds know no sign
    corpus.totals = &totals;

    ThreadPool pool(1);
    Arena arena(board_, pool);
    const Labelling labelling =
        label_items(ids, corpus, {{.kind = corpus.kind}, {}, {}, false}, arena, threads);
    const CountClassic order{
        labelling.labels, labelling.ids,
        tabulate(ids.size(), arena, threads,
                 [&](Label label) { return hash_of(labelling.ids[label], seed_); }),
        whole_block(corpus, labelling, BlockUse::kToListPairs, arena, threads)};
    for (const auto& counter : counters_) counter->count(order);
  }

  // By bucket, and then by slot.
  std::vector<std::vector<PlainCrop::Triple>> summaries(std::uint32_t instance) {
    std::vector<std::vector<PlainCrop::Triple>> all;
    for (const auto& counter : counters_) {
      const std::size_t owned = counter->table().size() / settings_.repeats;
      for (std::size_t index = instance * owned; index < (instance + 1) * owned; ++index) {
        std::vector<PlainCrop::Triple>& summary = all.emplace_back();
        counter->table().for_each_held(index, index + 1, [&](Bucket bucket, std::size_t slot) {
          const Bounds count = bucket.bounds(slot);
          summary.push_back({bucket.keys()[slot], count.upper, count.upper - count.lower});
        });
      }
    }
    return all;
  }

  // By instance, and then in the order of `entries`.
  std::vector<std::vector<double>> estimates(std::span<const PairKey> entries) {
    std::vector<ClassicQuery> queries;
    for (const PairKey key : entries) {
      queries.push_back({key, hash_of(first_item(key), seed_), hash_of(second_item(key), seed_)});
    }
    std::vector found(settings_.repeats, std::vector(entries.size(), kInfinity));
    const Worker::Reply take = [&](Bytes reply) {
      for (std::size_t at = sizeof(ReplyKind); at < reply.size(); at += sizeof(ClassicReading)) {
        ClassicReading reading{};
        std::memcpy(&reading, &reply[at], sizeof reading);
        found[reading.instance][reading.query] = reading.estimate;
      }
    };
    Outbox<ClassicReading> outbox(take);
    for (const auto& counter : counters_) counter->query({queries}, outbox);
    outbox.flush();
    return found;
  }

 private:
  ClassicSettings settings_;
  std::uint64_t seed_;
  std::vector<std::unique_ptr<ClassicCounter>> counters_;
  ThreadPool pool_{1};
  Region board_{4 * kMiB};
};

}  // namespace crop::internal
