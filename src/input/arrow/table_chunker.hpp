// What TextChunker is for a file, for a TableFeed: its rows in chunks, and only the needed columns.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "input/arrow/sorted_table.hpp"
#include "input/arrow/table_columns.hpp"
#include "input/text/text_chunk.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// For one thread at a time, but for progress().
class TableChunker {
 public:
  // Reads nothing. `options` and `notes` must outlive it.
  TableChunker(std::shared_ptr<TableFeed> feed, const InputOptions& options,
               const SourceResources& resources, NoteBox& notes);

  // Shows the next rows, enough to tell a layout by, and leaves them to be read.
  void peek(TextChunk& sample);
  // These two follow a peek().
  const std::shared_ptr<const Container>& container() const { return columns_.container(); }
  const std::optional<FileLayout>& layout() const { return columns_.layout(); }
  // From now on, only the columns that this layout uses are read.
  void settle(FileLayout& layout);

  // For a settled long table that can be read twice. It reads the keys, to see whether each basket
  // is one run of rows, and else it sorts the rows if they are integers. If either works, the
  // chunks are whole baskets from then on.
  bool put_in_runs(ThreadPool& pool);
  bool is_in_runs() const { return is_in_runs_; }

  // As ChunkReader::fetch(), taking a row for a basket.
  Fetched next(TextChunk& chunk, const ChunkRequest& request);
  void rewind() { start(columns_.tops_of(columns_.used())); }

  const TableFeed& feed() const { return *feed_; }
  ReadProgress progress() const;

 private:
  void start(std::vector<std::size_t> tops);
  bool take_batches();
  std::size_t spare_memory() const;
  using Scan = std::function<bool(const TableRows& rows, std::size_t words, std::size_t thread)>;
  bool scan(ThreadPool& pool, const std::vector<std::size_t>& columns, const Scan& accepts);
  bool prove_runs(ThreadPool& pool);
  bool sort_into_runs(ThreadPool& pool, SortedTable::Width width);
  void move_rows(std::int64_t count, TableRows& rows);
  void finish_run(TableRows& rows);
  bool is_for_pieces(const TableSlice& slice) const;
  Fetched next_piece(TextChunk& chunk, std::uint64_t most_words);
  void fill(TextChunk& chunk, TableRows rows);

  std::shared_ptr<TableFeed> feed_;
  const InputOptions& options_;
  SourceResources resources_;
  TextOrigin origin_;
  TableColumns columns_;
  bool is_in_runs_ = false;
  bool is_scanning_ = false;
  std::shared_ptr<SortedTable> sorted_;  // if there is one, it stands for the feed

  std::optional<std::vector<std::size_t>> started_tops_;
  std::deque<TableSlice> held_;
  std::int64_t items_given_ = 0;  // of the first row that is held, in pieces
  bool has_given_any_ = false;
  bool has_ended_ = false;
  std::atomic<std::uint64_t> rows_given_ = 0;
  std::optional<std::uint64_t> rows_in_a_pass_;
  double cost_of_a_row_ = 1;
};

}  // namespace crop::internal
