#include "input/arrow/column_parsers.hpp"

#include <utility>

#include "input/arrow/key_runs.hpp"

namespace crop::internal {
namespace {

// Writes stretches of a column of plain values as baskets. One for each chunk.
class ColumnItems {
 public:
  ColumnItems(const ParseContext& context, const TextChunk& chunk, BasketSink& sink)
      : context_(context),
        chunk_(chunk),
        sink_(sink),
        screen_(context.make_screen(chunk)),
        is_long_(context.layout.format == InputFormat::kLong),
        takes_numbers_(!screen_.renames() && !context.layout.missing.may_have_numbers()) {}

  // Writes `count` values from `first` on, and ends a basket at each of `ends`, which count from
  // there. They come from the chunk's rows from `first_row` on.
  void write(const ArrowColumn& column, std::int64_t first, std::size_t count,
             std::span<const std::uint32_t> ends, std::size_t first_row) {
    for (std::size_t done = 0, baskets = 0; done < count || baskets < ends.size();) {
      const std::size_t size = std::min(kStrip, count - done);
      strip_ends_.clear();
      for (std::size_t at = baskets; at < ends.size() && ends[at] <= done + size; ++at)
        strip_ends_.push_back(static_cast<std::uint32_t>(ends[at] - done));
      first_row_ = first_row + (is_long_ ? done : baskets);
      const std::int64_t start = first + static_cast<std::int64_t>(done);
      if (!write_numbers(column, start, size)) write_text(column, start, size);
      done += size;
      baskets += strip_ends_.size();
    }
  }

 private:
  static constexpr std::size_t kStrip = 1024;

  auto failure() const {
    return [this](std::size_t basket, std::string_view cause) {
      const std::size_t row = !is_long_ ? basket : basket == 0 ? 0 : strip_ends_[basket - 1];
      chunk_.fail_at(first_row_ + row,
                     std::string(cause) + (is_long_ ? ", or check --basket-column" : ""));
    };
  }

  bool write_numbers(const ArrowColumn& column, std::int64_t first, std::size_t count) {
    if (!takes_numbers_ || column.kind != ArrowColumn::Kind::kInteger || column.validity != nullptr)
      return false;
    std::uint64_t all_bits = 0;
    std::uint32_t largest = 0;
    column.with_integers([&](const auto* values) {
      for (std::size_t at = 0; at < count; ++at) {
        // NOLINTNEXTLINE(bugprone-signed-char-misuse): a negative number is meant to be too large
        const auto value = static_cast<std::uint64_t>(values[first + at]);
        all_bits |= value;
        numbers_[at] = static_cast<std::uint32_t>(value);
      }
    });
    if (all_bits > UINT32_MAX) return false;
    for (std::size_t at = 0; at < count; ++at) largest = std::max(largest, numbers_[at]);
    return sink_.write_numbers({numbers_.data(), count}, largest, strip_ends_, failure());
  }

  void write_text(const ArrowColumn& column, std::int64_t first, std::size_t count) {
    kept_ends_.clear();
    std::size_t kept = 0;
    std::size_t used = 0;
    for (std::size_t at = 0;; ++at) {
      while (kept_ends_.size() < strip_ends_.size() && strip_ends_[kept_ends_.size()] == at)
        kept_ends_.push_back(static_cast<std::uint32_t>(kept));
      if (at == count) break;
      const std::size_t place = first_row_ + (is_long_ ? at : kept_ends_.size());
      const std::string_view item = item_at(column, first + static_cast<std::int64_t>(at), place);
      if (item.empty()) continue;
      // The writer reads past an item, which the end of an Arrow buffer does not allow.
      const std::size_t needed = used + item.size() + BasketWriter::kItemOverrun;
      if (needed > copies_.size()) copies_.resize(2 * needed);
      used += item.copy(&copies_[used], item.size());
      text_ends_[++kept] = used;
    }
    room_.clear();
    for (std::size_t at = 0; at < kept; ++at)
      items_[at] = {copies_.data() + text_ends_[at], copies_.data() + text_ends_[at + 1]};
    sink_.write_items({items_.data(), kept}, numbers_.data(), kept_ends_, failure());
  }

  std::string_view item_at(const ArrowColumn& column, std::int64_t row, std::size_t place) try {
    const std::string_view text = column.cell(row, room_).text;
    if (text.empty() && is_long_) {
      screen_.findings().add(Oddity::kIncompleteRow, place,
                             condition_against(context_.layout.item_columns.front().index));
    }
    return screen_.item_of(text, place);
  } catch (const RowError& error) {
    chunk_.reject(place, error);
    return {};
  }

  const ParseContext& context_;
  const TextChunk& chunk_;
  BasketSink& sink_;
  ItemScreen screen_;
  bool is_long_;
  bool takes_numbers_;
  std::size_t first_row_ = 0;  // of the strip
  std::vector<std::uint32_t> strip_ends_;
  std::vector<std::uint32_t> kept_ends_;
  std::array<std::uint32_t, kStrip> numbers_{};
  std::array<std::size_t, kStrip + 1> text_ends_{};
  std::array<std::string_view, kStrip> items_;
  std::string copies_;
  TextRoom room_;
};

class ListColumnParser final : public ChunkParser {
 public:
  ListColumnParser(const ParseContext& context, std::unique_ptr<ChunkParser> fallback)
      : context_(context), fallback_(std::move(fallback)) {}

  void parse(TextChunk& chunk, BasketSink& sink) override {
    const std::vector<TableSlice>& slices = chunk.table_rows()->slices;
    const auto is_plain = [&](const TableSlice& slice) {
      const ArrowColumn& lists = slice.column(context_.layout.item_columns.front().index);
      return lists.kind == ArrowColumn::Kind::kList && lists.validity == nullptr &&
             !lists.inner->has_lists() && lists.inner->length <= UINT32_MAX;
    };
    if (!std::ranges::all_of(slices, is_plain)) return fallback_->parse(chunk, sink);
    ColumnItems items(context_, chunk, sink);
    std::vector<std::uint32_t> ends;
    const bool notes_empty = context_.layout.empty_baskets == EmptyBaskets::kSkippedWithNote;
    std::size_t row = 0;
    for (const TableSlice& slice : slices) {
      // The chunker has checked these offsets.
      const ArrowColumn& lists = slice.column(context_.layout.item_columns.front().index);
      ends.resize(slice.size());
      lists.with_integers([&](const auto* offsets) {
        const auto* const from = offsets + slice.begin;
        for (std::size_t at = 0; at < ends.size(); ++at)
          ends[at] = static_cast<std::uint32_t>(from[at + 1] - from[0]);
      });
      for (std::size_t at = 0; notes_empty && at < ends.size(); ++at) {
        if (ends[at] == (at == 0 ? 0 : ends[at - 1]))
          chunk.findings().add(Oddity::kEmptyRow, row + at);
      }
      items.write(*lists.inner, lists.integer(slice.begin), ends.back(), ends, row);
      row += slice.size();
    }
  }

 private:
  ParseContext context_;
  std::unique_ptr<ChunkParser> fallback_;
};

}  // namespace

bool is_fit_for_column_parser(const FileLayout& layout) {
  return layout.has_bare_items() && !layout.has_details() && !layout.has_groups() &&
         !layout.keeps_empty() &&
         layout.format == (layout.has_lists ? InputFormat::kList : InputFormat::kLong);
}

std::unique_ptr<ChunkParser> make_list_column_parser(const ParseContext& context,
                                                     std::unique_ptr<ChunkParser> fallback) {
  return std::make_unique<ListColumnParser>(context, std::move(fallback));
}

void parse_runs(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  const FileLayout& layout = context.layout;
  const std::vector<TableSlice>& slices = chunk.table_rows()->slices;
  ColumnItems items(context, chunk, sink);
  std::vector<std::uint32_t> ends;
  std::size_t row = 0;
  for (const TableSlice& slice : slices) {
    const ArrowColumn& column = slice.column(layout.item_columns.front().index);
    if (column.has_lists()) chunk.fail_at(row, "the column of the item now holds lists");
    find_run_starts(slice, layout.basket_columns, ends);
    if (&slice == &slices.back() || !run_goes_on(slice, (&slice)[1], layout.basket_columns))
      ends.push_back(static_cast<std::uint32_t>(slice.size()));
    items.write(column, slice.begin, slice.size(), ends, row);
    row += slice.size();
  }
}

}  // namespace crop::internal
