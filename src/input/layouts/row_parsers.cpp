#include "input/layouts/row_parsers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "input/containers/csv.hpp"
#include "input/layouts/comments.hpp"
#include "input/layouts/item_batch.hpp"
#include "input/layouts/name_list.hpp"
#include "input/layouts/truth.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

class BasketsParser final : public ChunkParser {
 public:
  BasketsParser(const FileLayout& layout, NoteBox& notes) : layout_(layout), notes_(notes) {}

  void parse(TextChunk& chunk, BasketWriter& writer) override {
    if (layout_.numeric) blank_comments(chunk.text(), chunk, false, notes_);
    ItemBatch batch(chunk, writer);
    for_each_row(chunk, chunk.text(), layout_.delimiter, layout_.header_row, [&](CsvRow row) {
      batch.begin_basket(row.text().data());
      batch.add(row.size(), [&](std::size_t column) {
        return layout_.is_ignored(column) ? std::string_view() : row.take(column);
      });
    });
    batch.finish();
  }

 private:
  const FileLayout& layout_;
  NoteBox& notes_;
};

// Remembers what the short cells of a table mean, as it has only a few different ones.
class TruthCache {
 public:
  // Eight bytes from the start of `cell` must be readable.
  std::optional<bool> truth_of(std::string_view cell) {
    std::uint64_t key = 0;
    if (cell.size() >= sizeof key) return lenient_truth_of(cell);
    std::memcpy(&key, cell.data(), sizeof key);
    key &= (std::uint64_t{1} << 8 * cell.size()) - 1;
    Entry& entry = entries_[key * 0x9E3779B97F4A7C15 >> (64 - kBits)];
    if (entry.key != key) [[unlikely]] {
      const std::optional<bool> truth = lenient_truth_of(cell);
      if (!truth) return truth;
      entry = {key, *truth};
    }
    return entry.truth;
  }

 private:
  static constexpr unsigned kBits = 7;
  struct Entry {
    std::uint64_t key = 0;  // the empty cell
    bool truth = false;
  };

  std::array<Entry, 1 << kBits> entries_;
};

class OneHotParser final : public ChunkParser {
 public:
  explicit OneHotParser(const FileLayout& layout) : layout_(layout) {
    for (const std::string& name : layout.column_names) names_.append(name);
  }

  void parse(TextChunk& chunk, BasketWriter& writer) override {
    ItemBatch batch(chunk, writer);
    TruthCache truths;
    for_each_row(chunk, chunk.text(), layout_.delimiter, layout_.header_row, [&](CsvRow row) {
      row.check_width(layout_.width);
      batch.begin_basket(row.text().data());
      batch.add(std::min(row.size(), layout_.width), [&](std::size_t column) {
        if (layout_.is_ignored(column)) return std::string_view();
        const std::string_view cell = row.take(column);
        const std::optional<bool> truth = truths.truth_of(cell);
        if (!truth) throw_not_truth(row, column, cell);
        const std::string_view name = names_[column];
        return std::string_view(name.data(), name.size() * static_cast<std::size_t>(*truth));
      });
    });
    batch.finish();
  }

 private:
  [[noreturn]] void throw_not_truth(CsvRow row, std::size_t column, std::string_view cell) const {
    row.fail(fmt::format(
        "column {0} ({1}) of a onehot table holds {2}, not 0/1, true/false or yes/no; leave it out "
        "with --ignore-columns {0}, or name another format with --input",
        column + 1, excerpt(names_[column]), excerpt(cell)));
  }

  const FileLayout& layout_;
  NameList names_{SIZE_MAX};  // no larger than one row
};

}  // namespace

std::unique_ptr<ChunkParser> make_baskets_parser(const FileLayout& layout, NoteBox& notes) {
  return std::make_unique<BasketsParser>(layout, notes);
}

std::unique_ptr<ChunkParser> make_onehot_parser(const FileLayout& layout) {
  return std::make_unique<OneHotParser>(layout);
}

}  // namespace crop::internal
