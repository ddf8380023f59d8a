#include "input/arrow/arrow_container.hpp"

#include <fmt/format.h>

#include <cstring>
#include <numeric>
#include <utility>

#include "input/arrow/table_rows.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

// Nearly all cells of a onehot table are zero. So a row starts as zeros, and the columns are swept
// for the cells that it must be told.
class StatedCells {
 public:
  static Cell zero_of(const ArrowColumn& column) {
    using enum ArrowColumn::Kind;
    if (column.kind == kTruth) return {"false", Cell::Type::kTruth};
    return column.kind == kInteger || column.kind == kReal ? Cell{"0", Cell::Type::kNumber}
                                                           : Cell{};
  }

  void find(const TableSlice& slice, const std::vector<std::uint32_t>& wanted) {
    found_.clear();
    starts_.assign(slice.size() + 2, 0);
    for (const std::uint32_t index : wanted) {
      sweep(slice.column(index), slice, [&](std::int64_t row) {
        found_.emplace_back(row - slice.begin, index);
        ++starts_[row - slice.begin + 2];
      });
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    columns_.resize(found_.size());
    for (const auto& [row, index] : found_) columns_[starts_[row + 1]++] = index;
  }

  // `row` counts from the start of the slice.
  std::span<const std::uint32_t> of(std::size_t row) const {
    return std::span(columns_).subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }

 private:
  template <class Visit>
  static void sweep(const ArrowColumn& column, const TableSlice& slice, const Visit& visit) {
    const auto each = [&](const auto& is_zero) {
      for (std::int64_t row = slice.begin; row < slice.end; ++row) {
        if (!is_zero(row) || column.is_null(row)) visit(row);
      }
    };
    if (zero_of(column).text.empty()) return each([](std::int64_t) { return false; });
    if (column.kind != ArrowColumn::Kind::kTruth) {
      return column.with_integers(
          [&](const auto* bits) { each([bits](std::int64_t row) { return bits[row] == 0; }); });
    }
    const auto* const bytes = static_cast<const std::uint8_t*>(column.values);
    const bool has_none =
        column.validity == nullptr &&
        std::all_of(bytes + (column.offset + slice.begin) / 8,
                    bytes + (column.offset + slice.end + 7) / 8, std::logical_not());
    if (!has_none) each([&](std::int64_t row) { return !column.bit(bytes, row); });
  }

  std::vector<std::pair<std::uint32_t, std::uint32_t>> found_;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> columns_;
};

class ArrowContainer final : public Container {
 public:
  ArrowContainer(std::string name, std::vector<DeclaredColumn> columns)
      : name_(std::move(name)), columns_(std::move(columns)) {}

  std::string description() const override { return name_.empty() ? "Arrow" : name_; }
  std::string_view name() const override { return name_; }
  RowSchema schema() const override { return {.columns = columns_, .is_declared = true}; }

  void read(TextChunk& chunk, std::string_view /*text*/, const RowRequest& request,
            const RowVisit& visit) const override {
    std::vector<std::uint32_t> wanted;
    for (std::uint32_t index = 0; index < columns_.size(); ++index) {
      if (request.columns.has(index)) wanted.push_back(index);
    }

    std::vector<Cell> cells(columns_.size());
    std::vector<std::vector<Cell>> lists(columns_.size());
    std::vector<Cell> zeros(columns_.size());
    std::vector<std::uint8_t> is_key(columns_.size());
    for (const std::size_t index : request.keys) is_key[index] = 1;
    StatedCells stated;
    TextRoom room;
    std::size_t place = 0;
    for (const TableSlice& slice : chunk.table_rows()->slices) {
      for (const std::uint32_t index : wanted)
        cells[index] = zeros[index] = StatedCells::zero_of(slice.column(index));
      stated.find(slice, wanted);
      for (std::size_t row = 0; row < slice.size(); ++row, ++place) {
        std::string fault;
        room.clear();
        for (const std::uint32_t index : stated.of(row)) {
          try {
            // In place, as a copy would wait for each field to be stored.
            new (&cells[index]) Cell(cell_at(slice.column(index), slice.begin + row, room,
                                             lists[index], is_key[index] != 0));
          } catch (const RowError& error) {
            cells[index] = {};
            if (fault.empty())
              fault = fmt::format("column {}: {}", excerpt(columns_[index].name), error.what());
          }
        }
        // A sample has every column, and a fault matters only in one that is used, or if it would
        // make the row pass for an empty one.
        const bool is_sound =
            fault.empty() || (request.keeps_typed && !std::ranges::all_of(cells, &Cell::is_null));
        if (!is_sound) chunk.reject(place, RowError(fault));
        TableRow visited{.cells = cells, .place = place, .stated = stated.of(row)};
        if (is_sound) visit(visited);
        for (const std::uint32_t index : stated.of(row)) cells[index] = zeros[index];
      }
    }
  }

 private:
  static Cell cell_at(const ArrowColumn& column, std::int64_t row, TextRoom& room,
                      std::vector<Cell>& list, bool is_key) {
    if (!column.inner || !column.has_lists()) return column.cell(row, room, is_key);
    list.clear();
    if (!column.is_null(row)) column.append_cells(row, room, list);
    return {{}, Cell::Type::kList, list};
  }

  std::string name_;
  std::vector<DeclaredColumn> columns_;
};

}  // namespace

std::shared_ptr<const Container> arrow_container(std::string name,
                                                 std::vector<DeclaredColumn> columns) {
  return std::make_shared<ArrowContainer>(std::move(name), std::move(columns));
}

}  // namespace crop::internal
