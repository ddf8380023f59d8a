#include "engine/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/error.hpp"
#include "parallel/machine.hpp"
#include "sketch/summary_table.hpp"

namespace crop::internal {
namespace {

// Shares of the budget, in hundredths. What they leave is for the parsers' chunks.
constexpr std::size_t kSourceShare = 10;
constexpr std::size_t kAnswerShare = 5;
constexpr std::size_t kSummaryShare = 26;
constexpr std::size_t kNumberShare = 12;
constexpr std::size_t kPoolShare = 45;
constexpr std::size_t kLeastNameShare = 10;
constexpr std::size_t kMostNameShare = 32;

// Even the least budget gets these, out of the fixed allowance: with less, a dictionary would
// spend its time forgetting.
constexpr std::size_t kLeastNumbers = 1 << 16;
constexpr std::size_t kLeastNames = 1 << 13;
constexpr std::size_t kLeastMaxBasket = 1 << 15;

constexpr std::size_t kMostThreads = 8;
constexpr std::size_t kMostIds = 1 << 28;
constexpr std::size_t kMostWords = 1 << 30;  // offsets in a round are 32 bits wide
constexpr std::size_t kMostSummaryBytes = 32768 * kMiB;
constexpr std::size_t kShortRoundWords = 1 << 22;
constexpr std::size_t kClassicRoundWords = 1 << 21;

// The ledger, the sieve and the board; then each thread's tally and cursor, each worker's counter
// and row.
std::size_t bytes_per_id(std::size_t threads, std::size_t workers, bool product) {
  return 96 + 12 * threads + 8 * workers + (product ? 32 + 8 * threads + 16 * workers : 0);
}

std::size_t classic_bytes_per_bucket(const ClassicSettings& classic) {
  return classic.repeats *
         (Bucket::bytes(classic.slots) + (classic.count_sketch ? sizeof(double) : 0));
}

// Returns the budget whose other shares fit beside the tables.
std::size_t plan_classic(ClassicSettings& classic, std::size_t memory) {
  constexpr std::size_t kMostDefaultBuckets = 1 << 20;
  const std::size_t each = classic_bytes_per_bucket(classic);
  if (classic.buckets == 0) {
    classic.buckets =
        std::clamp<std::size_t>(memory / 100 * kSummaryShare / each, 1, kMostDefaultBuckets);
  }
  const std::size_t tables = classic.buckets * each;
  if (tables > memory / 8 * 7 || classic.buckets * classic.repeats > UINT32_MAX / 2) {
    throw UsageError(fmt::format(
        "--buckets, --slots and --repeats ask for {} MiB of tables, more than --memory leaves",
        tables / kMiB + 1));
  }
  return std::min(memory, (memory - tables) / (100 - kSummaryShare) * 100);
}

// What the budget sets aside for a decompressor. Less than the whole window would starve the count
// and still not keep the promise, so then it is nothing.
std::size_t window_within(std::size_t memory, std::size_t window) {
  const std::size_t left = memory - std::min(window, memory);
  return left >= std::max(kLeastMemory, memory / 4) ? window : 0;
}

}  // namespace

std::size_t default_workers(std::size_t memory) {
  return std::min({available_cores(), std::max<std::size_t>(memory / (8 * kMiB), 2), kMaxWorkers});
}

Plan make_plan(const Settings& settings) {
  Plan plan{};
  std::size_t memory = std::min(settings.memory, std::max(physical_memory(), kDefaultMemory));
  plan.workers = std::min(settings.workers, memory / (256 * kKiB));
  if (settings.classic) {
    plan.worker.classic = *settings.classic;
    memory = plan_classic(plan.worker.classic, memory);
  }
  // The limits on input and the source's share stay as they are, so a window refuses nothing.
  const std::size_t window = window_within(memory, settings.window_bytes);
  const std::size_t shared = memory - window / (100 - kSourceShare) * 100;
  const auto share = [&](std::size_t hundredths) { return shared / 100 * hundredths; };
  const bool product = settings.question.subject == Subject::kProduct;

  // A thread's tallies may take two huge pages, however few the items.
  plan.threads = std::min({plan.workers, settings.most_threads, kMostThreads,
                           std::max<std::size_t>(memory / (16 * kMiB), 2)});
  plan.chunk_bytes = std::clamp(memory / 1024, 16 * kKiB, 128 * kKiB);
  plan.source = {.memory = std::max(memory / 100 * kSourceShare, 512 * kKiB),
                 .max_record_bytes = std::max(memory / 64, kMiB),
                 .window_bytes = window};

  // A classic worker has no table by item, and where a classic round ends must not depend on them.
  const std::size_t per_id = settings.classic ? bytes_per_id(kMostThreads, 0, product)
                                              : bytes_per_id(plan.threads, plan.workers, product);
  plan.bytes_per_name = per_id + Dictionary::kBytesPerName;
  plan.least_name_bytes = std::max(share(kLeastNameShare), kLeastNames * plan.bytes_per_name);
  plan.most_name_bytes =
      std::clamp(share(kMostNameShare), plan.least_name_bytes,
                 std::max(plan.least_name_bytes, kMostIds * plan.bytes_per_name));
  plan.pool_bytes = share(kPoolShare - kLeastNameShare) + plan.least_name_bytes;
  plan.bytes_per_word = product ? 28 : 12;
  const std::size_t most_words = settings.classic ? kClassicRoundWords
                                 : settings.live  ? kShortRoundWords
                                                  : kMostWords;
  plan.most_round_bytes =
      std::min(share(kPoolShare - kLeastNameShare), most_words * plan.bytes_per_word);
  plan.max_basket = std::max(memory / 4096, kLeastMaxBasket);
  plan.max_tile = memory / 1024 / plan.threads / 2;
  if (product) plan.max_basket = std::max(plan.max_basket, plan.max_tile);

  const std::size_t under_way = plan.threads * (plan.chunk_bytes + plan.max_basket);
  const std::size_t fixed_names =
      settings.parameters.focus.size() + settings.parameters.excluded.size();
  plan.dictionary = {
      .numbers = static_cast<std::uint32_t>(
          std::clamp(share(kNumberShare) / per_id, kLeastNumbers, kMostIds)),
      .names = static_cast<std::uint32_t>(plan.most_name_bytes / plan.bytes_per_name / 2 * 3 +
                                          under_way + fixed_names),
      .text_bytes =
          plan.most_name_bytes + plan.threads * 2 * plan.source.max_record_bytes + 64 * under_way};
  plan.word_capacity =
      plan.most_round_bytes / (plan.bytes_per_word - 2) + under_way + plan.source.max_record_bytes;
  plan.board_bytes = plan.word_capacity * (plan.bytes_per_word - 2) +
                     48 * (std::size_t{plan.dictionary.numbers} + plan.dictionary.names) + 4 * kMiB;

  plan.item_floor_bits = std::min(static_cast<unsigned>(std::bit_width(memory / 1024)), 20U) + 1;
  plan.answer_bytes = std::max(share(kAnswerShare), 256 * kKiB);
  plan.worker.shard = settings.shard;
  plan.worker.summary_bytes = std::min(share(kSummaryShare) / plan.workers, kMostSummaryBytes);
  // A shortlist takes the summaries' place, unless they are being saved.
  plan.worker.shortlist_bytes =
      std::min(plan.worker.summary_bytes / (settings.keep_all ? 16 : 1), 32 * kMiB);
  return plan;
}

}  // namespace crop::internal
