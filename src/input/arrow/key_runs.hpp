// In most long tables the rows of a basket lie together, as a run of one key. A table that is
// proved to be so needs no grouping.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/region.hpp"
#include "input/arrow/table_rows.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {

using KeyColumns = std::vector<std::size_t>;

// Whether the columns have no lists and no nulls, as all else here needs.
bool are_plain_keys(const PlacedBatch& batch, const KeyColumns& keys);

// Sets `starts` to the rows after the first of `slice` where a run begins, counted from that first.
void find_run_starts(const TableSlice& slice, const KeyColumns& keys,
                     std::vector<std::uint32_t>& starts);
// Whether the last row of one slice and the first of the other have the same key.
bool run_goes_on(const TableSlice& before, const TableSlice& after, const KeyColumns& keys);

// Watches for a key that has two runs. It may take two keys for one, but never one for two.
class RunCensus {
 public:
  RunCensus(const FileLayout& layout, std::size_t memory, std::optional<std::uint64_t> rows);

  // For many threads at once, each with whole runs. False if one of their keys has come before or
  // is missing, or if there are more keys than the memory holds.
  bool admits(const TableRows& rows);

 private:
  bool admits_key(const TableSlice& slice, std::int64_t row, TextRoom& room);
  bool admits_number(std::uint64_t number);
  bool admits_hash(std::uint64_t hash);

  const FileLayout& layout_;
  LazyArray<std::uint64_t> numbers_;  // a bit for each small one
  LazyArray<std::uint32_t> hashes_;   // of the other keys
};

}  // namespace crop::internal
