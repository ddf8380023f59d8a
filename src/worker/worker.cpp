// Takes each order to the part of a worker that carries it out.
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "base/work.hpp"
#include "worker/classic_counter.hpp"
#include "worker/protocol.hpp"
#include "worker/row_share.hpp"
#include "worker/slices.hpp"

namespace crop::internal {
namespace {

class IntervalWorker final : public Worker {
 public:
  IntervalWorker(std::size_t index, std::size_t count, const Doorbell* doorbell)
      : index_(index), count_(count), doorbell_(doorbell), rows_(index, doorbell) {}

  void handle(Bytes message, const Reply& reply) override {
    static constexpr auto kHandlers = []<std::size_t... kKinds>(std::index_sequence<kKinds...>) {
      return std::array{&IntervalWorker::answer<std::variant_alternative_t<kKinds, AnyOrder>>...};
    }
    (std::make_index_sequence<std::variant_size_v<AnyOrder>>());
    (this->*kHandlers.at(head_of(message).kind))(message, reply);
  }

 private:
  template <class Order>
  void answer(Bytes message, const Reply& reply) {
    const double start = thread_seconds();
    const auto order = order_in<Order>(message);
    Outbox<typename Order::Record> outbox(reply);
    typename Order::Result result;
    if constexpr (std::is_same_v<decltype(result), Nothing>) {
      carry_out(order, outbox);
    } else {
      result = carry_out(order, outbox);
    }
    const double seconds = thread_seconds() - start;
    note_worker_seconds(seconds);
    outbox.end(result, seconds);
  }

  void carry_out(const Configure& order, auto& /*outbox*/) {
    const WorkerSettings& settings = order.settings;
    slices_.emplace(settings.shard.interval().part(index_, count_), settings.summary_bytes,
                    doorbell_);
    const ClassicSettings& classic = settings.classic;
    if (classic.buckets == 0) return;
    classic_.emplace(classic,
                     Interval{0, classic.buckets}
                         .part(settings.shard.index, settings.shard.count)
                         .part(index_, count_),
                     doorbell_);
  }

  LeftOut carry_out(const CountRows& order, auto& outbox) { return rows_.count(order, outbox); }

  void carry_out(const UseSlices& order, auto& /*outbox*/) { slices_.value().use(order); }
  void carry_out(const Widen& order, auto& outbox) { summariser().widen(order, outbox); }
  void carry_out(const AddSums& order, auto& outbox) {
    outbox.count_pairs(summariser().add(order, index_));
  }
  Unsent carry_out(const ListCandidates& order, auto& outbox) {
    return slices_.value().list(order, outbox);
  }
  void carry_out(const ListBest& order, auto& outbox) { summariser().list(order, outbox); }
  void carry_out(const Dump& order, auto& outbox) { summariser().dump(order, outbox); }
  void carry_out(const Load& order, auto& /*outbox*/) { summariser().load(order); }

  void carry_out(const ListItems& order, auto& outbox) {
    std::vector<std::uint64_t> words(order.ids.size() / 64 + 1);
    const auto mark = [&](PairKey key) {
      for (const ItemId id : {first_item(key), second_item(key)}) {
        const ItemId bit = id - order.ids.begin;
        if (bit < order.ids.size()) words[bit / 64] |= std::uint64_t{1} << bit % 64;
      }
    };
    if (classic_) {
      classic_->table().for_each_held(
          [&](const Bucket& bucket, std::size_t slot) { mark(bucket.keys()[slot]); });
    } else {
      slices_.value().for_each_summary([&](RoundSummary& summary) {
        summary.for_each_held([&](PairKey key, Bounds /*count*/) { mark(key); });
      });
    }
    for (const std::uint64_t word : words) outbox.add(word);
  }

  PairsShed carry_out(const Shed& order, auto& /*outbox*/) {
    if (classic_) return classic_->shed(order);
    std::size_t shed = 0;
    slices_.value().for_each_summary(
        [&](RoundSummary& summary) { shed += summary.shed(order.names_end); });
    return {.any = shed > 0};
  }

  void carry_out(const CountClassic& order, auto& outbox) {
    outbox.count_pairs(classic_.value().count(order));
  }
  Unsent carry_out(const ListClassic& order, auto& outbox) {
    return classic_.value().list(order, outbox);
  }
  void carry_out(const QueryClassic& order, auto& outbox) { classic_.value().query(order, outbox); }

  Summariser& summariser() { return slices_.value().current(); }

  std::size_t index_;
  std::size_t count_;
  const Doorbell* doorbell_;
  RowShare rows_;
  std::optional<Slices> slices_;
  std::optional<ClassicCounter> classic_;
};

}  // namespace

std::unique_ptr<Worker> make_worker(std::size_t index, std::size_t count,
                                    const Doorbell* doorbell) {
  return std::make_unique<IntervalWorker>(index, count, doorbell);
}

}  // namespace crop::internal
