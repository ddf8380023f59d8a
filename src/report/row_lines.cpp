#include "report/row_lines.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstring>
#include <utility>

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

// All that follows a row's items depends on a few numbers, which millions of rows share where
// counts are low. So each thread keeps the text of those that it has met.
struct alignas(kCacheLine) Tail {
  std::uint64_t printer = 0;
  std::array<double, 3> counts{};
  std::uint32_t size = 0;
  bool certain = false;
  std::array<char, 88> text{};
};

class LinePrinter {
 public:
  LinePrinter(const Report& report, const std::vector<Column>& columns, const CellWriter& cells,
              const LineLayout& layout)
      : columns_(columns),
        cells_(cells),
        before_cells_(layout.before_cells.begin(), layout.before_cells.end()),
        after_row_(layout.after_row),
        between_rows_(layout.between_rows),
        first_item_(columns.front().field == Column::Field::kRank ? 1 : 0),
        keeps_tails_(report.answer.all_tight && !report.question.kind.weighted &&
                     !report.answer.for_each_group && report.answer.row_count > kTails),
        fixed_room_(after_row_.room() + between_rows_.room()) {
    for (const Glue& glue : before_cells_) fixed_room_ += glue.room() + kNumberRoom;
  }

  void print(std::span<const Row> rows, std::uint64_t first, std::string& text) const {
    constexpr std::size_t kBuffered = 8 * kKiB;
    thread_local std::vector<char> buffer;
    thread_local std::vector<Tail> tails;
    if (keeps_tails_) tails.resize(kTails);
    Tail* const known = tails.data();
    std::size_t names = 0;
    for (const Row& row : rows) {
      names = std::max(names, CellWriter::room_for_names(row));
      if (keeps_tails_) __builtin_prefetch(known + place_of_tail(row));
    }
    buffer.resize(std::max(buffer.size(), kBuffered + fixed_room_ + names));

    char* const begin = buffer.data();
    char* out = begin;
    const Glue* const glue = &before_cells_[first_item_];
    for (const Row& row : rows) {
      if (first++ != 0) out = between_rows_.put(out);
      if (first_item_ != 0) out = put_decimal(row.rank_at(first), before_cells_.front().put(out));
      out = cells_.put_item(row.item_a, glue[0].put(out));
      out = cells_.put_item(row.item_b, glue[1].put(out));
      out = keeps_tails_ ? put_known_tail(row, known, out) : put_tail(row, out);
      if (out < begin + kBuffered && &row != &rows.back()) continue;
      text.append(begin, static_cast<std::size_t>(std::exchange(out, begin) - begin));
    }
  }

 private:
  static constexpr int kTailBits = 11;
  static constexpr std::size_t kTails = 1 << kTailBits;

  char* put_tail(const Row& row, char* out) const {
    for (std::size_t i = first_item_ + 2; i < columns_.size(); ++i) {
      out = cells_.put(columns_[i], row, 0, before_cells_[i].put(out));
    }
    return after_row_.put(out);
  }

  static std::size_t place_of_tail(const Row& row) {
    const auto bits = [](Bounds count) { return std::bit_cast<std::uint64_t>(count.lower); };
    const std::uint64_t mixed = bits(row.count) >> 32 ^ bits(row.total_a) >> 20 ^ bits(row.total_b);
    return (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15 >> (64 - kTailBits);
  }

  char* put_known_tail(const Row& row, Tail* known, char* out) const {
    const std::array counts{row.count.lower, row.total_a.lower, row.total_b.lower};
    Tail& tail = known[place_of_tail(row)];
    if (tail.printer == id_ && tail.counts == counts && tail.certain == row.certain) {
      std::memcpy(out, tail.text.data(), tail.text.size());
      return out + tail.size;
    }
    char* const end = put_tail(row, out);
    const auto size = static_cast<std::size_t>(end - out);
    if (size > tail.text.size()) return end;
    tail = {id_, counts, static_cast<std::uint32_t>(size), row.certain};
    std::memcpy(tail.text.data(), out, tail.text.size());
    return end;
  }

  static inline std::atomic<std::uint64_t> printers_made = 0;

  const std::vector<Column>& columns_;
  const CellWriter& cells_;
  std::vector<Glue> before_cells_;
  Glue after_row_;
  Glue between_rows_;
  std::size_t first_item_;  // its column
  bool keeps_tails_;
  std::size_t fixed_room_;
  std::uint64_t id_ = ++printers_made;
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
  const LinePrinter printer(report, columns, cells, layout);
  return write_rows(
      report,
      [&](std::span<const Row> rows, std::uint64_t first, std::string& text) {
        printer.print(rows, first, text);
      },
      output);
}

}  // namespace crop::internal
