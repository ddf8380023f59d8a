#include "report/row_lines.hpp"

#include <cstring>

#include "base/region.hpp"

namespace crop::internal {
namespace {

// A literal that is copied in whole steps, which is quicker than by its own length.
class Glue {
 public:
  static constexpr std::size_t kStep = 16;

  explicit Glue(const std::string& text) : padded_(text), size_(text.size()) {
    padded_.resize(round_up(size_ + 1, kStep));
  }

  std::size_t room() const { return padded_.size(); }
  char* put(char* out) const {
    const char* const text = padded_.data();
    const std::size_t size = size_;
    std::memcpy(out, text, kStep);
    for (std::size_t at = kStep; at < size; at += kStep) std::memcpy(out + at, text + at, kStep);
    return out + size;
  }

 private:
  std::string padded_;
  std::size_t size_;
};

}  // namespace

LineLayout LineLayout::joined(std::size_t columns, const std::string& start, char delimiter,
                              const std::string& end) {
  LineLayout layout{std::vector(columns, std::string(1, delimiter)), end, {}};
  layout.before_cells.front() = start;
  return layout;
}

std::uint64_t write_rows(const Report& report, const decltype(RowPrinter::print)& print,
                         Output& output) {
  constexpr std::uint64_t kRowsAtOnce = 2048;
  std::uint64_t written = 0;
  const auto write = [&](std::string_view text, std::size_t rows) {
    output.write(text);
    written += rows;
    return written % kRowsAtOnce != 0 || report.goes_on(written);
  };
  if (report.answer.print_on_threads) {
    report.answer.print_on_threads({print, write});
    return written;
  }
  std::string text;
  report.answer.for_each_row_while([&](const Row& row) {
    text.clear();
    print({&row, 1}, written, text);
    return write(text, 1);
  });
  return written;
}

std::uint64_t write_lines(const Report& report, const std::vector<Column>& columns,
                          const CellWriter& cells, const LineLayout& layout, Output& output) {
  const std::vector<Glue> before_cells(layout.before_cells.begin(), layout.before_cells.end());
  const Glue after_row(layout.after_row);
  const Glue between_rows(layout.between_rows);
  std::size_t fixed_room = after_row.room() + between_rows.room();
  for (const Glue& glue : before_cells) fixed_room += glue.room() + kNumberRoom;

  const auto print = [&](std::span<const Row> rows, std::uint64_t first, std::string& text) {
    constexpr std::size_t kBuffered = 8 * kKiB;
    thread_local std::vector<char> buffer;
    std::size_t size = 0;
    for (const Row& row : rows) {
      const std::size_t room = kBuffered + fixed_room + CellWriter::room_for_names(row);
      if (buffer.size() < room) buffer.resize(room);
      char* const begin = buffer.data();
      char* out = first++ == 0 ? begin + size : between_rows.put(begin + size);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        out = cells.put(columns[i], row, first, before_cells[i].put(out));
      }
      size = static_cast<std::size_t>(after_row.put(out) - begin);
      if (size < kBuffered && &row != &rows.back()) continue;
      text.append(begin, size);
      size = 0;
    }
  };
  return write_rows(report, print, output);
}

}  // namespace crop::internal
