#include "input/grouping/long_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "base/error.hpp"
#include "input/grouping/grouper.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

LongForm form_for(const InputOptions& options) {
  const bool is_timed = !options.time_columns.empty();
  std::optional<std::uint64_t> most_items = options.max_basket;
  if (most_items && options.keeps_empty()) ++*most_items;  // for kNoItem
  return {.keeps_order = options.keeps_order,
          .has_weights = options.weight_column.has_value(),
          .has_values = options.value_column.has_value(),
          .in_pieces = options.in_pieces,
          .most_items = most_items,
          .is_timed = is_timed,
          .gap = options.session_gap,
          .within = options.within,
          .packs_times =
              is_timed && (options.within != 0 || options.last.is_given() || !options.can_wait),
          .packs_places = options.last.is_given(),
          .cuts_pieces = options.cuts_pieces(),
          .has_groups = options.has_groups()};
}

std::size_t memory_for_groups(const FileSequence& files) {
  return files.options().has_groups() ? files.spare_memory() / 3 : 0;
}

}  // namespace

LongTable::Budget LongTable::budget_for(std::size_t memory, std::size_t threads,
                                        std::uint64_t input_bytes) {
  constexpr std::size_t kThreadBuffers = 384 * kKiB;  // a chunk, and a block for each partition
  constexpr std::size_t kGranted = 1280 * kKiB;       // fixed buffers, beyond the budget
  threads = std::min(threads, 2 + memory / (2 * kMiB));
  // Most of a large input goes to disk anyway, so there memory is better spent on large writes, and
  // on partitions that can be sorted without being dealt out again.
  constexpr std::size_t kLargeBlock = 32 * kKiB;
  const std::size_t share = memory / 4 * 3 / threads;
  if (input_bytes > 2 * memory && share >= 8 * kMiB) {
    const std::size_t large_sort = std::min(share / 3, 16 * kMiB);
    const std::uint64_t wanted =
        std::min<std::uint64_t>(4 * input_bytes / large_sort, share / kLargeBlock);
    const auto bits = static_cast<unsigned>(std::bit_width(wanted | 1)) - 1;
    return {threads, large_sort, memory / 4, kLargeBlock, std::max(bits, Dealer::kUsualBits)};
  }
  const std::size_t sort_bytes = std::clamp(memory / (16 * threads), 128 * kKiB, kMiB);
  const std::size_t buffers = threads * (2 * sort_bytes + kThreadBuffers);
  return {threads, sort_bytes, memory - (std::max(buffers, kGranted) - kGranted)};
}

LongTable::LongTable(FileSequence& files, const SourceResources& resources, std::size_t threads)
    : files_(files),
      resources_(resources),
      form_(form_for(files.options())),
      budget_(budget_for(files.spare_memory() - memory_for_groups(files), threads,
                         files.progress().total_bytes.value_or(0))),
      store_(budget_.store_bytes, budget_.block_bytes) {
  if (files.options().streams_sessions()) {
    stream_.emplace(files, resources, form_);
    stage_ = Stage::kReady;
    return;
  }
  if (!files.options().can_wait && !files.is_stored()) {
    files.notes().warn(
        "long stream",
        advised(files.name() +
                    ": nothing can be reported before the input ends, as any row of a long table "
                    "may join any basket; for reports on the way, give --session-gap, or send "
                    "a basket a line",
                files.notes().adviser().without("for one report at the end", {"--every"})));
  }
  while (dealers_.size() < budget_.threads) {
    dealers_.emplace_back(store_, 32 - budget_.partition_bits, budget_.partition_bits);
  }
}

void LongTable::prepare(ThreadPool& pool) {
  if (stage_ == Stage::kDealing) {
    status_ = Fetched::Status::kChunk;
    pool.run([&](std::size_t thread) {
      if (thread < budget_.threads) deal_rows(dealers_[thread]);
    });
    if (failure_) std::rethrow_exception(failure_);
    cut_short_ = status_ == Fetched::Status::kInterrupted;
    if (cut_short_ && !has_rung(resources_, Doorbell::kStop)) return;
    finish_dealing();
  }
  if (stage_ == Stage::kGrouping) {
    pool.run([&](std::size_t thread) {
      if (thread < budget_.threads) group_partitions();
    });
    if (next_partition_ < partitions_.size()) return;
    if (clash_) fail_at(*clash_);
    stage_ = Stage::kReady;
    reader_.emplace(store_, baskets_, form_);
  }
}

void LongTable::deal_rows(Dealer& dealer) {
  constexpr ChunkRequest kRequest{.bytes = 64 * kKiB};
  LongRowParser parser(dealer, form_);
  FileChunk chunk;
  std::uint64_t index = 0;
  try {
    for (;;) {
      {
        const std::lock_guard lock(fetching_);
        if (status_ != Fetched::Status::kChunk) return;
        index = chunks_++;
        status_ = Fetched::Status::kEnd;  // in case it throws
        status_ = files_.fetch(chunk, kRequest).status;
        if (status_ != Fetched::Status::kChunk) return;
      }
      if (chunk.reading->layout.provisional) continue;  // blank rows above the table
      chunk.text.decode();
      parser.parse(chunk.text, chunk.reading->context, index);
      chunk.reading->keep_findings(chunk.text);
      const std::lock_guard lock(recording_);
      has_rivals_ |= parser.has_met_rivals();
      latest_ = std::max(latest_, parser.latest());
      if (failure_) return;
    }
  } catch (...) {
    const std::lock_guard lock(recording_);
    if (index < failed_chunk_) {
      failed_chunk_ = index;
      failure_ = std::current_exception();
    }
  }
}

void LongTable::finish_dealing() {
  for (Dealer& dealer : dealers_) dealer.finish(partitions_);
  dealers_.clear();
  form_.has_rivals = has_rivals_ && form_.is_ordered();
  // A session is in the stretch or not, but another basket may be spread over years.
  if (const Duration last = files_.options().last.time;
      last != 0 && form_.is_timed && form_.gap == 0)
    form_.start = before(latest_, last - 1);
  baskets_.resize(partitions_.size());
  if (form_.has_groups) {
    groups_.emplace(
        store_, form_, memory_for_groups(files_) / 2,
        [this](const PackedChunk& chunk, BasketWriter& writer) { parse(chunk, writer); });
  }
  stage_ = Stage::kGrouping;
}

void LongTable::group_partitions() {
  Grouper grouper(store_, form_, budget_.sort_bytes, resources_.max_record_bytes);
  while (cut_short_ || !has_rung(resources_, Doorbell::kChildEnded)) {
    std::unique_lock lock(fetching_);
    if (next_partition_ == partitions_.size()) return;
    if (resources_.doorbell != nullptr && resources_.doorbell->is_abandoned()) return;
    const std::size_t index = next_partition_++;
    lock.unlock();
    ChainWriter writer(store_);
    try {
      grouper.group(partitions_[index], writer);
    } catch (const LimitError& error) {
      fail(error.what());
    }
    baskets_[index] = writer.finish();
    if (groups_) {
      groups_->add(static_cast<std::uint32_t>(index), std::exchange(baskets_[index], {}),
                   memory_for_groups(files_) / 2 / budget_.threads);
    }
    const std::lock_guard recording(recording_);
    if (grouper.clash()) grouper.clash()->keep_if_earliest(clash_);
  }
}

Fetched LongTable::fetch(PackedChunk& chunk, const ChunkRequest& request) {
  if (stream_) try {
      const Fetched fetched = stream_->fetch(chunk, request);
      if (stream_->clash()) fail_at(*stream_->clash());
      return fetched;
    } catch (const MemoryLimitError& error) {
      fail(error.what());
    }
  // A run that was stopped while reading still reports all that it read.
  const bool interrupted = has_rung(resources_);
  if (!reader_ || (interrupted && !cut_short_)) return {Fetched::Status::kInterrupted};
  const Fetched fetched = reader_->fetch(chunk, request);
  if (interrupted && fetched.status == Fetched::Status::kEnd)
    return {Fetched::Status::kInterrupted};
  return fetched;
}

void LongTable::parse(const PackedChunk& chunk, BasketWriter& writer) const {
  ChunkFindings found;
  BasketSink sink(writer, files_.rules(), found);
  try {
    chunk.write_to(sink, form_);
    files_.findings().merge(found, {}, files_.name(), [&](std::size_t) { return files_.name(); });
  } catch (const LimitError& error) {
    fail(error.what());
  }
}

void LongTable::rewind() {
  files_.check_unchanged();
  if (reader_) reader_.emplace(store_, baskets_, form_);
  if (!stream_) return;
  stream_->report_late_rows();
  files_.rewind();
  stream_.emplace(files_, resources_, form_);
}

std::optional<SourceGroup> LongTable::next_group() {
  return groups_ && is_ready() ? groups_->next(files_.name()) : std::nullopt;
}

void LongTable::report_late_rows() {
  if (stream_) stream_->report_late_rows();
}

void LongTable::fail_at(const Clash& clash) const {
  const auto location_of = [&](const Clash::Row& row) {
    return fmt::format("{}:{}", files_.name_of_file(row.file), row.line);
  };
  if (!clash.date.empty()) {
    const UndecidedDates question(clash.date, TimeFormat().read(clash.date).orders,
                                  form_.is_timed ? "--time-column" : "--order-column");
    throw AdvisedError(fmt::format("{}: {}", location_of(clash.other), question.what()),
                       question.advice(files_.notes().adviser()));
  }
  std::string_view key = clash.key;
  if (key.ends_with(kKeyPartEnd)) key.remove_suffix(1);
  throw AdvisedError(
      fmt::format(
          "{}: basket {} has the weight {} here, but {} at {}; all its rows must agree, and "
          "a number for each item goes in --value-column",
          location_of(clash.other), excerpt(key), clash.other.weight, clash.first.weight,
          location_of(clash.first)),
      {files_.notes().adviser().without("to count each basket once", {"--weight-column"})});
}

void LongTable::fail(std::string_view cause) const {
  throw Error(fmt::format("{}: {}, or check --basket-column", files_.name(), cause));
}

}  // namespace crop::internal
