#include "input/layouts/csv_parsers.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/ascii.hpp"
#include "input/layouts/comments.hpp"
#include "input/layouts/item_batch.hpp"
#include "input/rows/name_list.hpp"

namespace crop::internal {
namespace {

void note_if_empty(bool has_items, const CsvRow& row, const FileLayout& layout,
                   ItemScreen& screen) {
  if (!has_items && layout.empty_baskets == EmptyBaskets::kSkippedWithNote && !row.is_blank())
    screen.findings().add(Oddity::kEmptyRow, row.place());
}

// Remembers what the short cells of a table mean, as it has only a few different ones.
class FlagCache {
 public:
  explicit FlagCache(const FileLayout& layout) : layout_(layout) {}

  // Eight bytes from the start of `cell` must be readable.
  Flag look_up(std::string_view cell, std::string_view column) {
    std::uint64_t key = 0;
    if (cell.size() >= sizeof key) return flag_of(cell, column, layout_);
    std::memcpy(&key, cell.data(), sizeof key);
    key &= (std::uint64_t{1} << 8 * cell.size()) - 1;
    Entry& entry = entries_[key * 0x9E3779B97F4A7C15 >> (64 - kBits)];
    if (entry.key != key) [[unlikely]] {
      const Flag flag = flag_of(cell, column, layout_);
      if (equal_in_any_case(cell, column)) return flag;  // that holds for this column alone
      entry = {key, flag};
    }
    return entry.flag;
  }

 private:
  static constexpr unsigned kBits = 7;
  struct Entry {
    std::uint64_t key = 0;  // the empty cell
    Flag flag = Flag::kNo;
  };

  const FileLayout& layout_;
  std::array<Entry, 1 << kBits> entries_;
};

class CsvOneHotParser final : public ChunkParser {
 public:
  explicit CsvOneHotParser(const ParseContext& context) : context_(context) {
    for (const std::string& name : context.layout.column_names) names_.append(name);
  }

  void parse(TextChunk& chunk, BasketSink& sink) override {
    const FileLayout& layout = context_.layout;
    ItemBatch batch(chunk, sink);
    ItemScreen screen = context_.make_screen(chunk);
    FlagCache flags(layout);

    context_.read_csv(chunk, [&](CsvRow row) {
      if (row.size() > layout.width) check_csv_surplus(row, layout, screen);
      batch.begin_basket(row.place());
      const bool has_items = batch.add(std::min(row.size(), layout.width), [&](std::size_t column) {
        if (layout.ignored.has(column)) return std::string_view();
        const std::string_view cell = row.take(column);
        const std::string_view name = names_[column];
        const Flag flag = flags.look_up(cell, name);
        if (flag == Flag::kMissing) [[unlikely]] {
          screen.findings().add(Oddity::kMissing, row.place(), cell);
        }
        return std::string_view(name.data(), name.size() * (static_cast<std::size_t>(flag) & 1));
      });
      note_if_empty(has_items, row, layout, screen);
    });

    batch.finish();
  }

 private:
  ParseContext context_;
  NameList names_{SIZE_MAX};  // no larger than one row
};

}  // namespace

void parse_csv_baskets(const ParseContext& context, TextChunk& chunk, BasketSink& sink) {
  const FileLayout& layout = context.layout;
  if (layout.numeric) blank_comments(chunk.text(), chunk, false, context.notes);
  ItemBatch batch(chunk, sink);
  ItemScreen screen = context.make_screen(chunk);
  context.read_csv(chunk, [&](CsvRow row) {
    batch.begin_basket(row.place());
    const auto item_in = [&](std::size_t column) {
      const std::string_view cell = row.take(column);
      if (layout.missing.may_have(cell)) [[unlikely]] {
        return screen.present(cell, row.place());
      }
      return cell;
    };
    const auto wanted_item_in = [&](std::size_t column) {
      return layout.ignored.has(column) ? std::string_view() : item_in(column);
    };
    note_if_empty(layout.ignored.is_empty() ? batch.add(row.reach(), item_in)
                                            : batch.add(row.reach(), wanted_item_in),
                  row, layout, screen);
  });
  batch.finish();
}

std::unique_ptr<ChunkParser> make_csv_onehot_parser(const ParseContext& context) {
  return std::make_unique<CsvOneHotParser>(context);
}

void check_csv_surplus(CsvRow row, const FileLayout& layout, ItemScreen& screen) {
  bool has_text = false;
  for (std::size_t column = layout.width; column < row.size() && !has_text; ++column) {
    has_text = !row.take(column).empty();
  }
  if (!has_text) return;
  check_surplus(row.size(), layout.surplus_guard ? row.typed(layout.surplus_guard->column) : "",
                layout);

  screen.findings().add(Oddity::kSurplusCells, row.place());
}

}  // namespace crop::internal
