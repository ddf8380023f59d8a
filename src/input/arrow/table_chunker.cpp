#include "input/arrow/table_chunker.hpp"

#include <fmt/format.h>

#include <mutex>
#include <utility>

#include "input/arrow/column_parsers.hpp"
#include "input/arrow/key_runs.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kScannedBytes = 64 * kKiB;

std::size_t rows_in(const TableRows& rows) {
  std::size_t count = 0;
  for (const TableSlice& slice : rows.slices) count += slice.size();
  return count;
}

}  // namespace

TableChunker::TableChunker(std::shared_ptr<TableFeed> feed, const InputOptions& options,
                           const SourceResources& resources, NoteBox& notes)
    : feed_(std::move(feed)),
      options_(options),
      resources_(resources),
      origin_{feed_->name, &notes, bad_rows_under(options)},
      columns_(*feed_, options) {
  if (is_of_lines(options.format)) {
    throw Error(fmt::format("{}: --input {} is for the lines of a text file", feed_->name,
                            name_of(options.format)));
  }
}

void TableChunker::start(std::vector<std::size_t> tops) {
  std::ranges::sort(tops);
  tops.erase(std::unique(tops.begin(), tops.end()), tops.end());
  if (tops.empty() && !feed_->columns.empty()) tops = {0};  // or there would be no rows
  if (tops == started_tops_ && !has_given_any_) return;
  held_.clear();
  has_ended_ = has_given_any_ = false;
  rows_given_ = items_given_ = 0;
  started_tops_ = std::move(tops);
  sorted_ ? sorted_->rewind() : feed_->start(*started_tops_);
}

// False at the end.
bool TableChunker::take_batches() {
  if (sorted_) {
    const std::shared_ptr<const PlacedBatch> batch = has_ended_ ? nullptr : sorted_->next();
    has_ended_ = batch == nullptr;
    if (batch) held_.push_back({batch, 0, batch->batch.rows});
    return !has_ended_;
  }
  const std::size_t before = held_.size();
  while (!has_ended_ && held_.size() == before) {
    std::vector<ArrowBatch> batches = feed_->next();
    has_ended_ = batches.empty();
    for (ArrowBatch& batch : batches) {
      for (ArrowField& field : batch.fields) {
        if (!started_tops_->empty()) field.top = started_tops_->at(field.top);
      }
      if (batch.rows == 0) continue;
      if (!container()) columns_.declare(&batch);
      const std::int64_t rows = batch.rows;
      held_.push_back({columns_.placed(std::move(batch)), 0, rows});
    }
  }
  if (!container()) columns_.declare(nullptr);
  return held_.size() > before;
}

void TableChunker::peek(TextChunk& sample) {
  constexpr std::int64_t kSampleRows = 200;
  if (!started_tops_) start(columns_.tops_to_sample());
  TableRows rows;
  std::int64_t wanted = kSampleRows;
  for (std::size_t at = 0; wanted > 0; ++at) {
    const bool has_enough = at > 0 && (layout() || !options_.can_wait);
    if (at == held_.size() && (has_enough || !take_batches())) break;
    TableSlice& slice = rows.slices.emplace_back(held_[at]);
    slice.end = std::min(slice.end, slice.begin + wanted);
    wanted -= slice.end - slice.begin;
  }
  fill(sample, std::move(rows));
}

void TableChunker::settle(FileLayout& layout) {
  if (!columns_.used().empty()) return;
  columns_.settle(layout);
  if (feed_->can_restart && rows_given_ == 0) rewind();
}

// A pass on all threads, until `accepts` returns false for a chunk.
bool TableChunker::scan(ThreadPool& pool, const std::vector<std::size_t>& columns,
                        const Scan& accepts) {
  std::atomic<bool> holds = true;
  std::mutex fetching;
  start(columns_.tops_of(columns));
  is_scanning_ = true;
  pool.run([&](std::size_t thread) {
    TextChunk chunk;
    try {
      for (;;) {
        std::unique_lock lock(fetching);
        if (!holds) return;
        const Fetched fetched = next(chunk, {.bytes = kScannedBytes});
        lock.unlock();
        if (fetched.status == Fetched::Status::kEnd) return;
        if (fetched.status != Fetched::Status::kChunk ||
            !accepts(*chunk.table_rows(), fetched.words, thread)) {
          holds = false;
        }
      }
    } catch (const RowError&) {
      holds = false;  // grouping comes to that row too, and can name it
    } catch (...) {
      holds = false;
      throw;
    }
  });
  is_scanning_ = false;
  return holds;
}

bool TableChunker::prove_runs(ThreadPool& pool) {
  RunCensus census(*layout(), spare_memory(), feed_->rows);
  const auto admits = [&](const TableRows& rows, std::size_t words, std::size_t /*thread*/) {
    // Only grouping cuts a long basket into pieces.
    return !(options_.in_pieces && words > kScannedBytes / 2) && census.admits(rows);
  };
  is_in_runs_ = true;
  const bool holds = scan(pool, layout()->basket_columns, admits);
  is_in_runs_ = false;
  return holds;
}

bool TableChunker::sort_into_runs(ThreadPool& pool, SortedTable::Width width) {
  const auto is_of_numbers = [&](std::size_t index) {
    return columns_.type_of(index) == Cell::Type::kNumber;
  };
  if (options_.keeps_order || columns_.used().size() != 2 ||
      !std::ranges::all_of(columns_.used(), is_of_numbers) ||
      layout()->missing.may_have_numbers()) {
    return false;
  }
  std::shared_ptr<SortedTable> sorted =
      SortedTable::make(width, *layout(), spare_memory(), pool.size(), resources_.doorbell);
  const auto add = [&](const TableRows& rows, std::size_t /*words*/, std::size_t thread) {
    return sorted->add(rows, thread);
  };
  if (!scan(pool, columns_.used(), add)) return false;
  std::atomic<bool> is_whole = true;
  pool.run([&](std::size_t thread) {
    if (!sorted->finish(thread)) is_whole = false;
  });
  if (is_whole) sorted_ = std::move(sorted);
  return is_whole;
}

bool TableChunker::put_in_runs(ThreadPool& pool) {
  if (!layout() || !feed_->can_restart || rows_given_ > 0 || !is_fit_for_column_parser(*layout()) ||
      columns_.type_of(columns_.item_columns().front()) == Cell::Type::kList) {
    return false;
  }
  is_in_runs_ = prove_runs(pool) || sort_into_runs(pool, SortedTable::Width::kOneWord) ||
                sort_into_runs(pool, SortedTable::Width::kTwoWords);
  rewind();
  return is_in_runs_;
}

// --names may take five eighths.
std::size_t TableChunker::spare_memory() const {
  return resources_.memory / 8 * (options_.names_path ? 3 : 7);
}

void TableChunker::move_rows(std::int64_t count, TableRows& rows) {
  TableSlice& rest = held_.front();
  if (rest.begin == 0 && !is_scanning_) {
    if (layout()) columns_.note_item_types(rest);
    if (!sorted_)
      for (const ArrowField& field : rest.batch->batch.fields) columns_.refuse_if_missed(field);
  }
  rows.slices.push_back({rest.batch, rest.begin, rest.begin + count});
  rest.begin += count;
  if (rest.begin == rest.end) held_.pop_front();
}

void TableChunker::finish_run(TableRows& rows) {
  const KeyColumns& keys = layout()->basket_columns;
  std::vector<std::uint32_t> starts;
  for (std::int64_t step = 32; !held_.empty() || take_batches(); step *= 2) {
    TableSlice ahead = held_.front();
    if (!are_plain_keys(*ahead.batch, keys)) throw RowError("the basket is missing");
    if (!starts.empty() || !run_goes_on(rows.slices.back(), ahead, keys)) return;
    step = std::min<std::int64_t>(step, 1 << 20);
    ahead.end = std::min(ahead.end, ahead.begin + step);
    find_run_starts(ahead, keys, starts);
    move_rows(starts.empty() ? ahead.end - ahead.begin : starts.front(), rows);
  }
}

Fetched TableChunker::next(TextChunk& chunk, const ChunkRequest& request) try {
  if (resources_.doorbell != nullptr && resources_.doorbell->pending() != 0)
    return {Fetched::Status::kInterrupted};
  // Each chunk visits each column, so a wide table needs more than a few rows in one.
  constexpr std::size_t kRowsWorthAVisit = 128;
  const std::uint64_t most_words =
      std::max({request.bytes / 4, std::size_t{1},
                std::min(kRowsWorthAVisit * columns_.item_columns().size(),
                         resources_.max_record_bytes / 8)});
  has_given_any_ = true;
  if (items_given_ > 0) return next_piece(chunk, most_words);
  TableRows rows;
  std::uint64_t count = 0;
  std::uint64_t words = 0;
  while (count < request.max_baskets && words < most_words / 2 + 1) {
    if (held_.empty() && ((count > 0 && !options_.can_wait) || !take_batches())) break;
    TableSlice slice = held_.front();
    if (is_in_runs_ && !are_plain_keys(*slice.batch, layout()->basket_columns))
      throw RowError("the basket is missing");
    std::uint64_t size = std::min<std::uint64_t>(slice.size(), request.max_baskets - count);
    std::uint64_t cost = 0;
    do {
      const auto room = static_cast<double>(most_words - words);
      size = std::clamp<std::uint64_t>(static_cast<std::uint64_t>(0.9 * room / cost_of_a_row_), 1,
                                       size);
      slice.end = slice.begin + static_cast<std::int64_t>(size);
      cost = is_scanning_ ? size : columns_.words_of(columns_.extent_of(slice));
      cost_of_a_row_ = static_cast<double>(cost) / static_cast<double>(size);
    } while (size > 1 && words + cost > most_words);
    if (words + cost > most_words && is_for_pieces(slice)) {
      if (count > 0) break;
      return next_piece(chunk, most_words);
    }
    move_rows(slice.end - slice.begin, rows);
    count += size;
    words += cost;
  }
  if (count == 0) {
    if (rows_in_a_pass_.value_or(rows_given_) != rows_given_)
      throw Error(feed_->name + ": it changed while it was being read");
    rows_in_a_pass_ = rows_given_;
    return {Fetched::Status::kEnd};
  }
  if (is_in_runs_) finish_run(rows);
  const std::uint64_t all_rows = rows_in(rows);
  fill(chunk, std::move(rows));
  rows_given_ += all_rows;
  return {Fetched::Status::kChunk, words + all_rows - count, count};
} catch (const RowError& error) {
  if (is_scanning_) throw;
  throw Error(fmt::format("{}: after row {}: {}", feed_->name, rows_given_.load(), error.what()));
}

bool TableChunker::is_for_pieces(const TableSlice& slice) const {
  if (!options_.cuts_pieces() || !layout() || !layout()->has_lists ||
      !is_fit_for_column_parser(*layout()))
    return false;
  const ArrowColumn& lists = slice.column(columns_.item_columns().front());
  return lists.kind == ArrowColumn::Kind::kList && !lists.is_null(slice.begin) &&
         !lists.inner->has_lists();
}

// A piece is a batch of one row, whose list is a part of the long one.
Fetched TableChunker::next_piece(TextChunk& chunk, std::uint64_t most_words) {
  struct PieceBatch : PlacedBatch {
    std::array<std::int64_t, 2> offsets;
    ArrowColumn list;
  };
  const TableSlice& rest = held_.front();
  const ArrowColumn& lists = rest.column(columns_.item_columns().front());
  const auto [first, end] = lists.inner_rows(rest.begin);
  const std::int64_t begin = first + items_given_;
  std::int64_t size = std::min(end - begin, static_cast<std::int64_t>(most_words));
  while (size > 1 && columns_.words_of(lists.inner->extent(begin, begin + size)) > most_words)
    size /= 2;

  const auto piece = std::make_shared<PieceBatch>();
  piece->batch.owner = rest.batch;
  piece->offsets = {begin, begin + size};
  piece->list = {.kind = lists.kind,
                 .values = piece->offsets.data(),
                 .width = sizeof(std::int64_t),
                 .length = 1,
                 .inner = lists.inner};
  piece->columns = rest.batch->columns;
  piece->columns[columns_.item_columns().front()] = &piece->list;
  fill(chunk, {{{piece, 0, 1}}});
  const Fetched::Piece kind = items_given_ == 0 ? Fetched::Piece::kFirst : Fetched::Piece::kLater;
  items_given_ = begin + size == end ? 0 : items_given_ + size;
  if (items_given_ == 0) {
    TableRows given;
    move_rows(1, given);
    ++rows_given_;
  }
  return {Fetched::Status::kChunk, static_cast<std::size_t>(size) + 1, 1, kind};
}

ReadProgress TableChunker::progress() const {
  constexpr std::uint64_t kUsualRowBytes = 16;
  if (!feed_->rows) return {rows_given_ * kUsualRowBytes, std::nullopt};
  const std::uint64_t total = feed_->stored_bytes.value_or(*feed_->rows * kUsualRowBytes);
  const double share =
      static_cast<double>(rows_given_) / std::max(static_cast<double>(*feed_->rows), 1.0);
  return {static_cast<std::uint64_t>(share * static_cast<double>(total)), total};
}

void TableChunker::fill(TextChunk& chunk, TableRows rows) {
  const std::size_t count = rows_in(rows);
  chunk.size_ = 0;
  chunk.reserve(1);
  chunk.findings_.clear();
  chunk.first_line_ = rows_given_ + 1;
  chunk.survey_ = {.line_ends = count};
  chunk.origin_ = &origin_;
  chunk.table_rows_ = std::make_shared<TableRows>(std::move(rows));
}

}  // namespace crop::internal
