// Parses the rows of a long table into fragments.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "base/region.hpp"
#include "input/containers/csv.hpp"
#include "input/grouping/fragments.hpp"
#include "input/layouts/parse_context.hpp"

namespace crop::internal {

// One for each thread.
class LongRowParser {
 public:
  // Gets each row as fragments of its own, with its place in the chunk.
  using RowTaker = std::function<void(Fragment, std::size_t)>;

  LongRowParser(Dealer& dealer, const LongForm& form) : dealer_(&dealer), form_(form) {}
  // For a form that is stamped.
  LongRowParser(RowTaker take, const LongForm& form) : take_(std::move(take)), form_(form) {}

  // `index` rises from each chunk of the input to the next.
  void parse(TextChunk& chunk, const ParseContext& context, std::uint64_t index);

  bool has_met_rivals() const { return has_met_rivals_; }
  Instant latest() const { return latest_; }

 private:
  template <bool kHasDetails>
  void parse_csv(TextChunk& chunk, const ParseContext& context);
  void add_row(const RowReader& row, std::size_t place);
  template <class Take>
  std::string_view key_of(const std::vector<std::size_t>& columns, Take take);
  std::string_view key_in_group(std::string_view key, std::string_view cell, const Time& time);
  void add(std::string_view key, std::string_view item);
  void add_stamped(std::string_view key, std::string_view item, const RowDetails& details,
                   std::size_t place);
  void add_timed(std::string_view key, std::string_view item, Instant time, std::size_t place);
  void begin_fragment(std::string_view key);
  void end_fragment();

  Dealer* dealer_ = nullptr;
  RowTaker take_;
  LongForm form_;
  LazyArray<char> joined_key_;
  LazyArray<char> key_in_group_;
  LazyArray<char> fragment_;
  const FileLayout* layout_ = nullptr;
  std::optional<std::int64_t> day_;  // of the last row, and its period
  std::string period_;
  std::size_t key_size_ = 0;  // 0 between fragments
  std::uint32_t hash_ = 0;
  char* next_ = nullptr;

  // For stamps.
  const TextChunk* chunk_ = nullptr;
  TextChunk::Cursor cursor_;
  std::uint32_t file_ = 0;
  std::uint64_t place_in_input_ = 0;
  RowDetails details_;  // of the fragment at hand; its time and order start the rank
  std::size_t row_place_ = 0;
  Instant latest_ = kEarliest;
  std::string rank_;
  bool has_met_rivals_ = false;
};

}  // namespace crop::internal
