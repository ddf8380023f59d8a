// The long format: a row for each item of a basket, in any order.
//
// All rows are dealt out to partitions by a hash of their basket, each partition is grouped alone,
// and the baskets stay in the store for every pass. Only sessions that are watched live stream.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/thread_pool.hpp"
#include "input/file_sequence.hpp"
#include "input/grouping/basket_groups.hpp"
#include "input/grouping/basket_packer.hpp"
#include "input/grouping/block_store.hpp"
#include "input/grouping/fragments.hpp"
#include "input/grouping/long_rows.hpp"
#include "input/grouping/packed_baskets.hpp"
#include "input/grouping/session_stream.hpp"

namespace crop::internal {

// The methods are those of BasketSource and ChunkReader.
class LongTable {
 public:
  LongTable(FileSequence& files, const SourceResources& resources, std::size_t threads);

  void prepare(ThreadPool& pool);
  Fetched fetch(PackedChunk& chunk, const ChunkRequest& request);
  void parse(const PackedChunk& chunk, BasketWriter& writer) const;
  void rewind();
  std::optional<SourceGroup> next_group();
  bool has_all_rows() const { return stage_ != Stage::kDealing; }
  bool is_ready() const { return stage_ == Stage::kReady; }
  void report_late_rows();

 private:
  struct Budget {
    std::size_t threads;
    std::size_t sort_bytes;
    std::size_t store_bytes;
    std::size_t block_bytes = 4 * kKiB;
    unsigned partition_bits = Dealer::kUsualBits;
  };
  enum class Stage { kDealing, kGrouping, kReady };

  static Budget budget_for(std::size_t memory, std::size_t threads, std::uint64_t input_bytes);
  void deal_rows(Dealer& dealer);
  void finish_dealing();
  void group_partitions();
  [[noreturn]] void fail_at(const Clash& clash) const;
  [[noreturn]] void fail(std::string_view cause) const;

  FileSequence& files_;
  SourceResources resources_;
  LongForm form_;
  Budget budget_;
  BlockStore store_;
  Stage stage_ = Stage::kDealing;
  bool cut_short_ = false;
  std::deque<Dealer> dealers_;
  std::vector<Partition> partitions_;
  std::vector<Chain> baskets_;          // by partition
  std::optional<BasketGroups> groups_;  // takes those over
  std::optional<PackedBaskets> reader_;
  std::optional<SessionStream> stream_;  // in place of all those

  std::mutex fetching_;
  Fetched::Status status_ = Fetched::Status::kChunk;
  std::uint64_t chunks_ = 0;
  std::size_t next_partition_ = 0;

  // What is reported is the earliest in the input, whichever thread came first.
  std::mutex recording_;
  std::uint64_t failed_chunk_ = UINT64_MAX;
  std::exception_ptr failure_;
  bool has_rivals_ = false;
  Instant latest_ = kEarliest;
  std::optional<Clash> clash_;
};

}  // namespace crop::internal
