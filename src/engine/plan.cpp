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
constexpr std::size_t kMostNumberShare = 32;
// Whole rows have no summaries, and take all but the source's and the answer's shares. Within that:
constexpr std::size_t kRowsShare = kSummaryShare + kNumberShare + kPoolShare;
constexpr std::size_t kRowsNameShare = 55;
constexpr std::size_t kOverflowBatchShare = 8;
constexpr std::size_t kTileShare = 48;
// Beside those, for the tables of the threads after the second.
constexpr std::size_t kSpareShare = 4;

// Even the least budget gets these, out of the fixed allowance: with less, a dictionary would
// spend its time forgetting.
constexpr std::size_t kLeastNumbers = 1 << 16;
constexpr std::size_t kLeastNumberBytes = 8 * kMiB;  // about so many, of plain baskets
constexpr std::size_t kLeastNames = 1 << 13;
constexpr std::size_t kLeastMaxBasket = 1 << 15;

constexpr std::size_t kFreeWorkers = 16;
constexpr std::size_t kMostThreads = 64;
constexpr std::size_t kMostIds = 1 << 28;
constexpr std::size_t kMostBatchWords = 1 << 30;  // offsets in a round are 32 bits wide
constexpr std::size_t kMostSummaryBytes = 32768 * kMiB;
constexpr std::size_t kShortRoundWords = 1 << 22;
constexpr std::size_t kClassicRoundWords = 1 << 21;

// An item's total, its labels and its place in the index, and the tables of two threads and two
// workers. More of those take only memory that is spare, so they never make fewer items fit.
std::size_t bytes_per_id_in_rows(PairKind kind) {
  constexpr std::size_t kPlain = 88;
  return kPlain + (kind.has_reaches() ? 80 : 0) + (kind.has_margins() ? 48 : 0);
}

// Summaries add the ledger. A classic round must end where it always has, as its report shows that.
std::size_t bytes_per_id_in_rounds(const Settings& settings) {
  const PairKind kind = settings.question.kind;
  if (settings.classic) return kind.weighted ? 288 : 192;
  // Each slice of a stretch has a ledger too.
  const std::size_t slices =
      settings.last.is_given() ? kSlices * (kind.has_margins() ? 53 : 21) : 0;
  return bytes_per_id_in_rows(kind) + 48 + slices;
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

// `hundredth` is of the budget.
void plan_intake(const Settings& settings, std::size_t hundredth, Plan& plan) {
  const PairKind kind = settings.question.kind;
  const bool weighted = kind.carries_weights();
  const std::size_t round_id = bytes_per_id_in_rounds(settings);
  // Slices make an item several times as costly, and the fixed allowance then pays for fewer.
  const bool has_slices = settings.last.is_given();
  const std::size_t least_numbers = has_slices         ? kLeastNumbers / 16
                                    : settings.classic ? kLeastNumbers
                                                       : kLeastNumberBytes / round_id;
  const auto numbers_in = [&](std::size_t bytes, std::size_t each) {
    return static_cast<std::uint32_t>(std::min(least_numbers + bytes / each, kMostIds));
  };
  const std::size_t round_name = round_id + Dictionary::kBytesPerName;
  const std::size_t least_names =
      std::max(kLeastNameShare * hundredth, kLeastNames / (has_slices ? 4 : 1) * round_name);
  const auto most_names = [&](std::size_t share) {
    return std::max(least_names, std::min(share * hundredth, kMostIds * Dictionary::kBytesPerName));
  };
  // A word of a round is in the batch, in a basket on the board, and in the index there.
  // A slice takes one more copy, and each basket has a time.
  const std::size_t round_word =
      (has_slices ? 3 : 2) * (sizeof(ItemId) + (weighted ? sizeof(double) : 0)) +
      round_index_bytes(kind) + (has_slices ? sizeof(Instant) : 0);
  const std::size_t most_words = settings.classic ? kClassicRoundWords
                                 : settings.live  ? kShortRoundWords
                                                  : kMostBatchWords;
  const std::size_t round_bytes = (kPoolShare - kLeastNameShare) * hundredth;
  // A number is far quicker as its own id than as a name, so they may take from the pool too.
  plan.dictionary.numbers = numbers_in(kMostNumberShare * hundredth, round_id);
  plan.rounds = {.pool_bytes = round_bytes + least_names,
                 .least_name_bytes = least_names,
                 .most_name_bytes = most_names(kMostNameShare),
                 .most_batch_bytes = std::min(round_bytes, most_words * round_word),
                 .bytes_per_word = round_word,
                 .narrow_saving = kind.has_spans() ? 0 : sizeof(ItemId) - sizeof(std::uint16_t),
                 .numbers = plan.dictionary.numbers,
                 .free_numbers = numbers_in(kNumberShare * hundredth, round_id),
                 .bytes_per_id = round_id,
                 .is_for_rounds = true};

  // The copy takes at most half of what the items leave, so that its blocks are not too many.
  const std::size_t copy_word = 2 * (sizeof(ItemId) + (weighted ? sizeof(double) : 0));
  plan.rows_bytes = kRowsShare * hundredth;
  plan.copy = {.pool_bytes = plan.rows_bytes - kLeastNameShare * hundredth + least_names,
               .least_name_bytes = least_names,
               .most_name_bytes = most_names(kRowsNameShare),
               .most_batch_bytes = std::min(plan.rows_bytes, kMostBatchWords * copy_word),
               .bytes_per_word = copy_word,
               .narrow_saving = 0,
               .numbers = plan.dictionary.numbers,
               .free_numbers = static_cast<std::uint32_t>(
                   std::min(kLeastNumbers, kLeastNumberBytes / bytes_per_id_in_rows(kind))),
               .bytes_per_id = bytes_per_id_in_rows(kind),
               .is_for_rounds = false};
  plan.overflow_batch_bytes =
      std::min(2 * kOverflowBatchShare * hundredth, kShortRoundWords * copy_word);

  plan.tile_items = numbers_in(kTileShare * hundredth, plan.copy.bytes_per_id);
  // The names get what the least budget allows for small numbers.
  plan.names_only = plan.copy;
  plan.names_only.numbers = plan.names_only.free_numbers = 0;
  for (std::size_t* bytes : {&plan.names_only.pool_bytes, &plan.names_only.least_name_bytes,
                             &plan.names_only.most_name_bytes}) {
    *bytes += kLeastNumbers * bytes_per_id_in_rows({});
  }
}

// Address space, with room for the chunks that are under way when a limit is reached.
void plan_address_space(const Settings& settings, Plan& plan) {
  constexpr std::size_t kTextPerNewName = 64;
  constexpr std::size_t kBoardBytesPerId = 64;
  constexpr std::size_t kBoardSlack = 4 * kMiB;
  const std::size_t under_way = plan.threads * (plan.chunk_bytes + plan.max_basket);
  const std::size_t name_bytes = plan.names_only.most_name_bytes;
  const std::size_t fixed_names =
      settings.parameters.focus.size() + settings.parameters.excluded.size();
  plan.dictionary = {.numbers = plan.copy.numbers,
                     .names = static_cast<std::uint32_t>(
                         name_bytes / plan.copy.bytes_per_name() / 2 * 3 + under_way + fixed_names),
                     .text_bytes = name_bytes + plan.threads * 2 * plan.source.max_record_bytes +
                                   kTextPerNewName * under_way};
  const auto words_of = [&](const IntakeLimits& limits) {
    return limits.most_batch_bytes / (limits.bytes_per_word - limits.narrow_saving) + under_way +
           plan.source.max_record_bytes;
  };
  plan.word_capacity = std::max(words_of(plan.rounds), words_of(plan.copy));
  plan.board_bytes =
      std::max(words_of(plan.rounds) * (plan.rounds.bytes_per_word - plan.rounds.narrow_saving),
               plan.rows_bytes) +
      kBoardBytesPerId * (std::size_t{plan.dictionary.numbers} + plan.dictionary.names) +
      2 * plan.wave_sums * sizeof(PairUpdate) + kBoardSlack;
}

}  // namespace

std::size_t default_workers(std::size_t memory) {
  return std::min({available_cores(), std::max<std::size_t>(memory / (8 * kMiB), 2), kMaxWorkers});
}

Plan make_plan(const Settings& settings) {
  Plan plan{};
  std::size_t memory = std::min(settings.memory, std::max(physical_memory(), kDefaultMemory));
  // A process takes some 160 KiB beside its tables. The fixed allowance pays for the first.
  const std::size_t processes = settings.has_ranks ? kMaxWorkers : kFreeWorkers + memory / kMiB;
  plan.workers = std::min({settings.workers, processes, memory / (256 * kKiB)});
  if (settings.classic) {
    plan.worker.classic = *settings.classic;
    memory = plan_classic(plan.worker.classic, memory);
  }
  // The limits on input and the source's share stay as they are, so a window refuses nothing.
  const std::size_t window = window_within(memory, settings.window_bytes);
  const std::size_t shared = memory - window / (100 - kSourceShare) * 100;
  const auto share = [&](std::size_t hundredths) { return shared / 100 * hundredths; };
  const PairKind kind = settings.question.kind;

  // A thread takes about a megabyte for its chunk in all its forms.
  plan.threads = std::min({plan.workers, settings.most_threads, kMostThreads,
                           std::max<std::size_t>(memory / (16 * kMiB), 2)});
  plan.spare_bytes = share(kSpareShare);
  plan.chunk_bytes = std::clamp(memory / 1024, 16 * kKiB, 128 * kKiB);
  plan.source = {.memory = std::max(memory / 100 * kSourceShare, 512 * kKiB),
                 .max_record_bytes = std::max(memory / 64, kMiB),
                 .window_bytes = window};

  plan.max_basket = std::max(memory / 4096, kLeastMaxBasket);
  plan.max_tile = memory / 1024 / plan.threads / 2;
  if (kind.indexed) plan.max_basket = std::max(plan.max_basket, plan.max_tile);
  plan.wave_sums = std::clamp(memory / 64, kMiB, 16 * kMiB) / sizeof(PairUpdate);
  plan.sums_per_thread = plan.chunk_bytes / 8;
  plan_intake(settings, share(1), plan);
  plan_address_space(settings, plan);

  plan.item_floor_bits = std::min(static_cast<unsigned>(std::bit_width(memory / 1024)), 20U) + 1;
  if (settings.last.is_given()) plan.item_floor_bits -= 4;  // for each slice
  plan.answer_bytes = std::max(share(kAnswerShare), 256 * kKiB);
  plan.worker.shard = settings.shard;
  plan.worker.summary_bytes = std::min(share(kSummaryShare) / plan.workers, kMostSummaryBytes);
  return plan;
}

}  // namespace crop::internal
