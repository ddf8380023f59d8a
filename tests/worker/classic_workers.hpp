// Runs ClassicCounters on rounds from the real sieve, and shows their state in the paper's terms.
#pragma once

#include <memory>
#include <set>
#include <span>
#include <vector>

#include "round/sieve.hpp"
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
    std::set<std::tuple<bool, Position, ItemId>> items;  // in the order of labels
    Batch batch;
    for (const PlainOuterProduct& product : products) {
      words.push_back(static_cast<std::uint32_t>(product.a.size() + product.b.size()));
      weights.push_back(0);
      for (const std::vector<Nonzero>* side : {&product.a, &product.b}) {
        for (const Nonzero& nonzero : *side) {
          words.push_back(nonzero.index);
          weights.push_back(nonzero.value);
          items.emplace(side == &product.a, hash_of(nonzero.index, seed_), nonzero.index);
          batch.end_id = std::max(batch.end_id, nonzero.index + 1);
        }
      }
    }
    batch.segments.push_back({words, weighted ? weights.data() : nullptr, products.size(), 0});
    std::vector<Survivor> labelled;
    labelled.reserve(items.size());
    for (const auto& [is_row, hash, id] : items) labelled.push_back({id, hash, 0, is_row});

    MessageWriter message(board_);
    sieve_.write_round(batch, labelled,
                       {.meeting = weighted ? Meeting::kAcross : Meeting::kAll,
                        .indexed = false,
                        .kind = weighted ? kMatrixEntries : PairKind{},
                        .integer_weights = true},
                       message);
    for (const auto& counter : counters_) {
      MessageReader reader({board_.data(), message.size()});
      counter->count({.round = read_round(reader)});
    }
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
  Sieve sieve_{pool_};
  Region board_{4 * kMiB};
};

}  // namespace crop::internal
