#include "input/arrow/table_chunker.hpp"

#include <fmt/format.h>

#include <mutex>
#include <numeric>
#include <utility>

#include "input/arrow/arrow_container.hpp"
#include "input/arrow/column_parsers.hpp"
#include "input/arrow/key_runs.hpp"
#include "input/layouts/bind_columns.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kScannedBytes = 64 * kKiB;

std::size_t rows_in(const TableRows& rows) {
  std::size_t count = 0;
  for (const TableSlice& slice : rows.slices) count += slice.size();
  return count;
}

bool is_or_is_part_of(std::string_view column, std::string_view top) {
  return column.starts_with(top) &&
         (column.size() == top.size() || column[top.size()] == '.' || column[top.size()] == '[');
}

}  // namespace

TableChunker::TableChunker(std::shared_ptr<TableFeed> feed, const InputOptions& options,
                           const SourceResources& resources, NoteBox& notes)
    : feed_(std::move(feed)),
      options_(options),
      resources_(resources),
      origin_{feed_->name, &notes, bad_rows_under(options)} {
  if (is_of_lines(options.format)) {
    throw Error(fmt::format("{}: --input {} is for the lines of a text file", feed_->name,
                            name_of(options.format)));
  }
}

// All, unless the options name each column that will be read.
std::vector<std::size_t> TableChunker::tops_to_sample() const {
  std::vector<std::size_t> all(feed_->columns.size());
  std::iota(all.begin(), all.end(), 0);
  const bool names_items =
      !options_.item_columns.empty() || !options_.list_columns.empty() || !options_.columns.empty();
  const auto is_ambiguous = [](const std::string& where) {
    return Condition(where).is_ambiguous();
  };
  if (!names_items || options_.transpose || std::ranges::any_of(options_.where, is_ambiguous) ||
      (options_.format == InputFormat::kLong && options_.basket_columns.empty() &&
       !options_.is_one_log()))
    return all;
  std::vector<std::size_t> named;
  for (const std::string& given : columns_given(options_)) {
    const std::size_t before = named.size();
    std::ranges::copy_if(all, std::back_inserter(named), [&](std::size_t top) {
      return is_or_is_part_of(given, feed_->columns[top]);
    });
    if (named.size() == before || !is_column_name(given)) return all;
  }
  return named;
}

void TableChunker::start(const std::vector<std::size_t>& columns) {
  std::vector<std::size_t> tops;
  for (std::size_t at = 0; at < columns.size() && !feed_->columns.empty(); ++at)
    tops.push_back(tops_[columns[at]]);
  start_tops(std::move(tops));
}

void TableChunker::start_tops(std::vector<std::size_t> tops) {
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
      if (!container_) declare_columns(&batch);
      const std::int64_t rows = batch.rows;
      held_.push_back({placed(std::move(batch)), 0, rows});
    }
  }
  if (!container_) declare_columns(nullptr);
  return held_.size() > before;
}

void TableChunker::declare_columns(const ArrowBatch* batch) {
  const auto declare_unread = [&](std::size_t end) {
    for (std::size_t top = tops_.empty() ? 0 : tops_.back() + 1; top < end; ++top) {
      columns_.push_back({feed_->columns[top]});
      tops_.push_back(top);
    }
  };
  for (const ArrowField& field : batch != nullptr ? batch->fields : std::span<const ArrowField>()) {
    declare_unread(std::min(field.top, feed_->columns.size()));
    columns_.push_back({field.name, cell_type_of(field.column)});
    if (options_.order_column || !options_.where.empty())
      columns_.back().ranked = field.column.ranked_values();
    tops_.push_back(field.top);
  }
  declare_unread(feed_->columns.size());
  container_ = arrow_container(feed_->container, columns_);
  if (batch != nullptr && batch->is_of_baskets) layout_ = layout_of_baskets();
}

// A caller has None for a missing item, so here no spelling means one unless --na says so.
FileLayout TableChunker::layout_of_baskets() const {
  const InputFormat format = options_.format;
  if (!columns_given(options_).empty() || options_.list_separator ||
      (format != InputFormat::kAuto && format != InputFormat::kBaskets &&
       format != InputFormat::kList)) {
    throw UsageError(fmt::format(
        "{}: options for the columns of a table cannot go with plain baskets", feed_->name));
  }
  FileLayout layout;
  layout.format = InputFormat::kList;
  layout.container = container_;
  layout.column_names = {"items"};
  layout.width = 1;
  layout.item_columns = {{0}};
  layout.has_lists = true;
  if (options_.missing) layout.missing = MissingValues(*options_.missing);
  return layout;
}

std::shared_ptr<const PlacedBatch> TableChunker::placed(ArrowBatch batch) const {
  static const ArrowColumn nulls;
  auto made = std::make_shared<PlacedBatch>(
      PlacedBatch{std::move(batch), std::vector(columns_.size(), &nulls)});
  for (const ArrowField& field : made->batch.fields) {
    const auto [first, last] = std::equal_range(tops_.begin(), tops_.end(), field.top);
    for (auto at = first - tops_.begin(); at < last - tops_.begin(); ++at) {
      if (columns_[at].name != field.name || made->columns[at] != &nulls) continue;
      made->columns[at] = &field.column;
      break;
    }
  }
  return made;
}

// The first rows declare the nested columns, and later frames may have others.
void TableChunker::refuse_if_missed(const ArrowField& field) const {
  if (!field.column.inner || field.column.leaf().kind == ArrowColumn::Kind::kNull) return;
  const auto [first, last] = std::equal_range(tops_.begin(), tops_.end(), field.top);
  bool is_wanted = !layout_;  // all rows so far were empty
  for (auto at = first - tops_.begin(); at < last - tops_.begin(); ++at) {
    if (columns_[at].name == field.name) return;
    const bool takes_all = layout_ && layout_->item_columns.empty() && options_.columns.empty();
    is_wanted |= std::ranges::count(item_columns_, at) > 0 &&
                 (takes_all || is_or_is_part_of(field.name, columns_[at].name));
  }
  if (!is_wanted && std::ranges::count(columns_given(options_), field.name) == 0) return;
  throw Error(fmt::format("{}: the column {} is not in the first rows; join them into one frame",
                          feed_->name, excerpt(field.name)));
}

void TableChunker::peek(TextChunk& sample) {
  constexpr std::int64_t kSampleRows = 200;
  if (!started_tops_) start_tops(tops_to_sample());
  TableRows rows;
  std::int64_t wanted = kSampleRows;
  for (std::size_t at = 0; wanted > 0; ++at) {
    const bool has_enough = at > 0 && (layout_ || !options_.can_wait);
    if (at == held_.size() && (has_enough || !take_batches())) break;
    TableSlice& slice = rows.slices.emplace_back(held_[at]);
    slice.end = std::min(slice.end, slice.begin + wanted);
    wanted -= slice.end - slice.begin;
  }
  fill(sample, std::move(rows));
}

void TableChunker::set_index_aside(FileLayout& layout) const {
  for (const std::size_t top : feed_->index_columns) {
    const std::size_t column = std::ranges::find(tops_, top) - tops_.begin();
    const auto asks_for_it = [&](const std::string& given) {
      return bare_name(given) == bare_name(feed_->columns[top]) ||
             given == fmt::to_string(column + 1);
    };
    if (column == tops_.size() || std::ranges::any_of(options_.columns, asks_for_it)) continue;
    layout.ignored.add(column);
    if (!layout.is_transposed) continue;
    // There it names the items, unless a column of text does.
    const std::size_t first = layout.item_columns.front().index;
    if (columns_[first].type == Cell::Type::kText || first == column) continue;
    ColumnSet baskets = layout.ignored.complement();
    if (std::ranges::count(feed_->index_columns, tops_[first]) == 0) baskets.add(first);
    layout.ignored = baskets.complement();
    layout.item_columns = {{column}};
  }
}

void TableChunker::settle(FileLayout& layout) {
  if (!used_.empty()) return;
  set_index_aside(layout);
  layout_ = layout;
  const ColumnSet used = layout.used_columns();
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    if (used.has(column)) used_.push_back(column);
    if (layout.item_columns.empty() && !layout.ignored.has(column)) item_columns_.push_back(column);
  }
  for (const ItemColumn& column : layout.item_columns) item_columns_.push_back(column.index);
  if (feed_->can_restart && rows_given_ == 0) start(used_);
}

// A pass on all threads, until `accepts` returns false for a chunk.
bool TableChunker::scan(ThreadPool& pool, const std::vector<std::size_t>& columns,
                        const Scan& accepts) {
  std::atomic<bool> holds = true;
  std::mutex fetching;
  start(columns);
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
  RunCensus census(*layout_, spare_memory(), feed_->rows);
  const auto admits = [&](const TableRows& rows, std::size_t words, std::size_t /*thread*/) {
    // Only grouping cuts a long basket into pieces.
    return !(options_.in_pieces && words > kScannedBytes / 2) && census.admits(rows);
  };
  is_in_runs_ = true;
  const bool holds = scan(pool, layout_->basket_columns, admits);
  is_in_runs_ = false;
  return holds;
}

bool TableChunker::sort_into_runs(ThreadPool& pool, SortedTable::Width width) {
  const auto is_of_numbers = [&](std::size_t index) {
    return columns_[index].type == Cell::Type::kNumber;
  };
  if (options_.keeps_order || used_.size() != 2 || !std::ranges::all_of(used_, is_of_numbers) ||
      layout_->missing.may_have_numbers()) {
    return false;
  }
  std::shared_ptr<SortedTable> sorted =
      SortedTable::make(width, *layout_, spare_memory(), pool.size(), resources_.doorbell);
  const auto add = [&](const TableRows& rows, std::size_t /*words*/, std::size_t thread) {
    return sorted->add(rows, thread);
  };
  if (!scan(pool, used_, add)) return false;
  std::atomic<bool> is_whole = true;
  pool.run([&](std::size_t thread) {
    if (!sorted->finish(thread)) is_whole = false;
  });
  if (is_whole) sorted_ = std::move(sorted);
  return is_whole;
}

bool TableChunker::put_in_runs(ThreadPool& pool) {
  if (!layout_ || !feed_->can_restart || rows_given_ > 0 || !is_fit_for_column_parser(*layout_) ||
      columns_[item_columns_.front()].type == Cell::Type::kList) {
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

void TableChunker::note_item_types(const TableSlice& slice) {
  unsigned types = 0;
  for (const std::size_t index : item_columns_) {
    const ArrowColumn& leaf = slice.column(index).leaf();
    if (leaf.kind == ArrowColumn::Kind::kNull || leaf.length == 0) continue;
    const bool is_onehot = layout_->format == InputFormat::kOneHot && !layout_->is_transposed;
    const bool is_renamed = options_.names_path || layout_->format == InputFormat::kCategories;
    const bool is_number =
        is_onehot ? feed_->has_numbers_for_names : cell_type_of(leaf) == Cell::Type::kNumber;
    types |= is_number && !is_renamed ? TableFeed::kNumbers : TableFeed::kText;
    if (leaf.had_numbers && !is_onehot && !is_renamed) types |= TableFeed::kNumbers;
  }
  feed_->item_types |= types;
}

Extent TableChunker::extent_of(const TableSlice& slice) const {
  Extent sum{slice.size(), 0};
  if (is_scanning_) return sum;
  const auto add = [&](std::size_t index) {
    const Extent part = slice.column(index).extent(slice.begin, slice.end);
    sum = {sum.values + part.values, sum.bytes + part.bytes};
  };
  for (const std::size_t index : item_columns_) add(index);
  for (std::size_t index = 0; !layout_ && index < columns_.size(); ++index) add(index);
  return sum;
}

// Text that is split into a list has at most an item for each byte.
std::uint64_t TableChunker::words_of(const Extent& extent) const {
  const auto is_text = [&](std::size_t index) { return columns_[index].type != Cell::Type::kList; };
  const bool splits = layout_ && layout_->has_lists && std::ranges::any_of(item_columns_, is_text);
  return extent.values + (splits ? extent.bytes : extent.bytes / 16);
}

void TableChunker::move_rows(std::int64_t count, TableRows& rows) {
  TableSlice& rest = held_.front();
  if (rest.begin == 0 && !is_scanning_) {
    if (layout_) note_item_types(rest);
    if (!sorted_)
      for (const ArrowField& field : rest.batch->batch.fields) refuse_if_missed(field);
  }
  rows.slices.push_back({rest.batch, rest.begin, rest.begin + count});
  rest.begin += count;
  if (rest.begin == rest.end) held_.pop_front();
}

void TableChunker::finish_run(TableRows& rows) {
  const KeyColumns& keys = layout_->basket_columns;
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
  const std::uint64_t most_words = std::max(
      {request.bytes / 4, std::size_t{1},
       std::min(kRowsWorthAVisit * item_columns_.size(), resources_.max_record_bytes / 8)});
  has_given_any_ = true;
  if (items_given_ > 0) return next_piece(chunk, most_words);
  TableRows rows;
  std::uint64_t count = 0;
  std::uint64_t words = 0;
  while (count < request.max_baskets && words < most_words / 2 + 1) {
    if (held_.empty() && ((count > 0 && !options_.can_wait) || !take_batches())) break;
    TableSlice slice = held_.front();
    if (is_in_runs_ && !are_plain_keys(*slice.batch, layout_->basket_columns))
      throw RowError("the basket is missing");
    std::uint64_t size = std::min<std::uint64_t>(slice.size(), request.max_baskets - count);
    std::uint64_t cost = 0;
    do {
      const auto room = static_cast<double>(most_words - words);
      size = std::clamp<std::uint64_t>(static_cast<std::uint64_t>(0.9 * room / cost_of_a_row_), 1,
                                       size);
      slice.end = slice.begin + static_cast<std::int64_t>(size);
      cost = words_of(extent_of(slice));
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
  if (!options_.cuts_pieces() || !layout_ || !layout_->has_lists ||
      !is_fit_for_column_parser(*layout_))
    return false;
  const ArrowColumn& lists = slice.column(item_columns_.front());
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
  const ArrowColumn& lists = rest.column(item_columns_.front());
  const auto [first, end] = lists.inner_rows(rest.begin);
  const std::int64_t begin = first + items_given_;
  std::int64_t size = std::min(end - begin, static_cast<std::int64_t>(most_words));
  while (size > 1 && words_of(lists.inner->extent(begin, begin + size)) > most_words) size /= 2;

  const auto piece = std::make_shared<PieceBatch>();
  piece->batch.owner = rest.batch;
  piece->offsets = {begin, begin + size};
  piece->list = {.kind = lists.kind,
                 .values = piece->offsets.data(),
                 .width = sizeof(std::int64_t),
                 .length = 1,
                 .inner = lists.inner};
  piece->columns = rest.batch->columns;
  piece->columns[item_columns_.front()] = &piece->list;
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
