#include "input/containers/workbook/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "input/containers/workbook/merged_cells.hpp"
#include "input/containers/workbook/shared_strings.hpp"
#include "input/rows/numbers.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// In a line, each cell that has a value is its Cell::Type as a digit, then its text, its number as
// it was stored, or its time in microseconds.
constexpr std::int64_t kMicroseconds = 1'000'000;
constexpr char kSheetCellEnd = '\x1F';
constexpr char kSheetLineBreak = '\x1E';  // within a cell

constexpr std::uint64_t kMostSheetRows = 1 << 24;  // Excel has 2^20, and other programs this
constexpr std::size_t kMostSheetColumns = 1 << 14;
// Shared strings let a small cell stand for much text.
constexpr std::uint64_t kMostTextPerByte = 2000;
constexpr std::uint64_t kFreeText = 64 * kMiB;

struct CellRoom {
  std::string text;
  CellValue value;
};

Cell cell_of_sheet(std::string_view stored, CellRoom& room) {
  CellValue& value = room.value = {};
  Cell cell{trim(stored.substr(1)), static_cast<Cell::Type>(stored[0] - '0')};
  if (cell.has_time()) {
    std::int64_t units = 0;
    std::from_chars(cell.text.begin(), cell.text.end(), units);
    if (cell.type == Cell::Type::kDuration)
      value.number = static_cast<double>(units) / (kMicroseconds * kSecondsInDay);
    value.time =
        Time::of_units(units, kMicroseconds,
                       cell.type == Cell::Type::kTime ? Time::Kind::kMoment : Time::Kind::kSpan);
    cell.text = room.text = spelled_time(value.time, cell.type == Cell::Type::kDuration);
  } else if (cell.type == Cell::Type::kNumber && !is_digits(cell.text)) {
    value.number = number_in(cell.text).value().value;
    // A sheet shows 15 digits, and stores 0.1 as 0.10000000000000001.
    const std::optional<Number> shown = number_in(fmt::format("{:.15g}", *value.number));
    cell.text = room.text = spelled(shown ? shown->value : *value.number);
  }
  cell.value = &value;
  return cell;
}

class SheetStream final : public ByteStream, private XmlHandler {
 public:
  SheetStream(ZipArchive& archive, Workbook workbook, std::size_t sheet, std::size_t memory,
              NoteBox& notes)
      : archive_(archive), workbook_(std::move(workbook)), notes_(notes), strings_(memory) {
    if (!workbook_.strings_member.empty()) read_xml(archive, workbook_.strings_member, strings_);
    const std::string& member = workbook_.sheets[sheet].member;
    merged_ = find_merged_cells(archive, member, std::max(memory, 2 * kMiB));
    if (!archive.open(member)) {
      throw Error(fmt::format("{}: the workbook is damaged, as it lacks {}", archive.file(),
                              excerpt(member)));
    }
    reader_.emplace(archive, member, static_cast<XmlHandler&>(*this));
  }

  std::optional<std::size_t> read(std::span<char> buffer, Wait /*wait*/) override {
    if (given_ == lines_.size()) {
      lines_.clear();
      given_ = 0;
      while (lines_.empty() && reader_->step()) continue;
      if ((made_ += lines_.size()) > kFreeText + kMostTextPerByte * archive_.size()) {
        throw Error(
            fmt::format("{}: the sheet has more than {} times as much text as the workbook has "
                        "bytes, the most that crop reads; if it is sound, save it as CSV",
                        archive_.file(), kMostTextPerByte));
      }
    }
    // A gap of many rows is given out without being held.
    if (given_ < lines_.size() && gap_ > 0 && given_ == gap_at_) {
      const std::size_t size = std::min<std::uint64_t>(buffer.size(), gap_);
      std::fill_n(buffer.begin(), size, '\n');
      gap_ -= size;
      return size;
    }
    const std::size_t end = gap_ > 0 ? gap_at_ : lines_.size();
    const std::size_t size =
        lines_.copy(buffer.data(), std::min(buffer.size(), end - given_), given_);
    given_ += size;
    return size;
  }

 private:
  void start(std::string_view element, const XmlAttributes& attributes) override {
    if (element == "c") {
      start_cell(attributes);
    } else if (element == "row") {
      const std::uint64_t row = canonical_number(attributes["r"]).value_or(row_ + 1);
      if (row <= row_ || row > kMostSheetRows) {
        throw RowError(fmt::format("row {} is out of order or beyond row {}", row, kMostSheetRows));
      }
      row_ = row;
      next_column_ = written_columns_ = filled_columns_ = 0;
    } else if (is_in_cell_) {
      has_formula_ |= element == "f";
      value_.start(element);
    }
  }

  void start_cell(const XmlAttributes& attributes) {
    const std::string_view reference = attributes["r"];
    const std::size_t column = reference.empty() ? next_column_ : column_of_reference(reference);
    if (column < next_column_ || column >= kMostSheetColumns || row_ == 0) {
      throw RowError(fmt::format("cell {} of row {} is out of order or beyond column XFD",
                                 excerpt(reference), row_));
    }
    next_column_ = column + 1;
    type_ = attributes["t"];
    const std::uint64_t style = canonical_number(attributes["s"]).value_or(0);
    number_type_ =
        style < workbook_.number_types.size() ? workbook_.number_types[style] : Cell::Type::kNumber;
    is_in_cell_ = true;
    has_formula_ = false;
  }

  void text(std::string_view part) override { value_.text(part); }

  void end(std::string_view element) override {
    value_.end(element);
    if (element == "c" && std::exchange(is_in_cell_, false) && next_column_ > 0) end_cell();
    if (element == "row" && filled_columns_ > 0) write_merged(kMostSheetColumns);
  }

  bool is_full() const override { return lines_.size() >= 32 * kKiB || gap_ > 0; }

  void end_cell() {
    const std::string stored = value_.take();
    const std::string_view value = trim(stored);
    if (value.empty()) {
      if (has_formula_ && type_ != "str") warn_of_formula();
    } else if (type_ == "s") {
      write(Cell::Type::kText, strings_.at(value));
    } else if (type_ == "b") {
      write(Cell::Type::kTruth, value == "0" || value == "false" ? "FALSE" : "TRUE");
    } else if (type_ == "e") {
      write(Cell::Type::kText, "#N/A");
    } else if (const auto number =
                   type_.empty() || type_ == "n" ? number_in(value) : std::nullopt) {
      write_number(number->value, value);
    } else if (type_ != "d" || !write_iso_time(value)) {
      write(Cell::Type::kText, value);
    }
  }

  void write_number(double days, std::string_view stored) {
    constexpr double kMostDays = 1e7;
    if (number_type_ == Cell::Type::kDuration && std::abs(days) < kMostDays)
      return write_time(Time::of_units(std::llround(days * kSecondsInDay * 1000), 1000), true);
    const auto time = number_type_ == Cell::Type::kTime
                          ? time_of_serial(days, workbook_.counts_from_1904)
                          : std::nullopt;
    time ? write_time(*time, false) : write(Cell::Type::kNumber, stored);
  }

  bool write_iso_time(std::string_view text) {
    const std::optional<Time> duration = duration_in(text);
    const TimeReadings times = duration ? TimeReadings::only(*duration) : TimeFormat().read(text);
    if (times.orders.all()) write_time(times.in(kYearFirst), duration.has_value());
    return times.orders.all();
  }

  void write_time(const Time& time, bool is_duration) {
    write(is_duration                      ? Cell::Type::kDuration
          : time.kind == Time::Kind::kSpan ? Cell::Type::kTimeOfDay
                                           : Cell::Type::kTime,
          fmt::format_int(time.seconds * kMicroseconds + time.nanoseconds / 1000).c_str());
  }

  void write(Cell::Type type, std::string_view text) {
    const std::size_t column = next_column_ - 1;
    write_merged(column);
    const MergedCells here{static_cast<std::uint32_t>(row_), static_cast<std::uint32_t>(column), 0};
    const auto merge = std::ranges::lower_bound(merged_, here);
    if (merge != merged_.end() && merge->first_row == row_ && merge->column == column)
      above_[column] = {merge->last_row, type, std::string(text)};
    write_at(column, type, text);
  }

  // Fills in the merged cells of this row that stand before `end`.
  void write_merged(std::size_t end) {
    for (auto at = above_.lower_bound(filled_columns_); at != above_.end() && at->first < end;) {
      const auto& [column, cell] = *at;
      if (cell.last_row >= row_) write_at(column, cell.type, cell.text);
      at = cell.last_row >= row_ ? std::next(at) : above_.erase(at);
    }
  }

  void write_at(std::size_t column, Cell::Type type, std::string_view text) {
    if (row_ > written_row_) {
      gap_at_ = lines_.size();
      const std::uint64_t line_ends = row_ - std::exchange(written_row_, row_);
      line_ends == 1 ? void(lines_ += '\n') : void(gap_ = line_ends);
    }
    lines_.append(column - written_columns_, kSheetCellEnd);
    written_columns_ = column;
    filled_columns_ = column + 1;
    lines_ += static_cast<char>('0' + static_cast<int>(type));
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text.substr(at, 2) == "\r\n") ++at;
      const bool is_ours = text[at] == kSheetCellEnd || text[at] == kSheetLineBreak;
      lines_ += is_line_end(text[at]) ? kSheetLineBreak : is_ours ? ' ' : text[at];
    }
  }

  void warn_of_formula() {
    constexpr std::string_view kTopic = "formula";
    if (notes_.has(kTopic)) return;
    notes_.warn(kTopic,
                fmt::format("{}:{}: a formula has no saved result, and is read as an empty cell; "
                            "open the workbook in a spreadsheet program, and save it again",
                            archive_.file(), row_));
  }

  ZipArchive& archive_;
  Workbook workbook_;
  NoteBox& notes_;
  SharedStrings strings_;
  std::optional<XmlReader> reader_;

  struct MergedValue {
    std::uint32_t last_row;
    Cell::Type type;
    std::string text;
  };
  std::vector<MergedCells> merged_;
  std::map<std::size_t, MergedValue> above_;  // by column

  std::uint64_t row_ = 0;
  std::size_t next_column_ = 0;
  bool is_in_cell_ = false;
  Cell::Type number_type_ = Cell::Type::kNumber;
  bool has_formula_ = false;
  std::string type_;
  RichText value_;

  // The mark keeps the first bytes from being taken for another format or encoding.
  std::string lines_{kUtf8Mark};
  std::uint64_t written_row_ = 1;
  std::size_t written_columns_ = 0;  // that have an end
  std::size_t filled_columns_ = 0;
  std::uint64_t gap_ = 0;  // line ends that belong at gap_at_
  std::size_t gap_at_ = 0;
  std::size_t given_ = 0;
  std::uint64_t made_ = 0;
};

class SheetContainer final : public Container {
 public:
  explicit SheetContainer(std::string sheet_name) : sheet_name_(std::move(sheet_name)) {}

  std::string description() const override { return "xlsx, sheet " + excerpt(sheet_name_); }
  std::string_view name() const override { return "xlsx"; }
  RowSchema schema() const override { return {.omits_last_cells = true}; }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    std::vector<Cell> cells;
    std::string restored;
    std::deque<CellRoom> rooms;
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      if (line.empty() || line == request.header_row) continue;
      std::ranges::replace(restored.assign(line), kSheetLineBreak, '\n');
      cells.clear();
      for (std::string_view rest = restored; !rest.empty();) {
        const std::string_view cell = rest.substr(0, rest.find(kSheetCellEnd));
        rest.remove_prefix(std::min(cell.size() + 1, rest.size()));
        if (rooms.size() == cells.size()) rooms.emplace_back();
        cells.push_back(cell.empty() ? Cell() : cell_of_sheet(cell, rooms[cells.size()]));
      }
      TableRow row{cells, chunk.place_of(line), line};
      visit(row);
    }
  }

 private:
  std::string sheet_name_;
};

}  // namespace

std::unique_ptr<ByteStream> stream_sheet(ZipArchive& archive, Workbook workbook, std::size_t sheet,
                                         std::size_t memory, NoteBox& notes) {
  return std::make_unique<SheetStream>(archive, std::move(workbook), sheet, memory, notes);
}

std::shared_ptr<const Container> sheet_container(std::string sheet_name) {
  return std::make_shared<SheetContainer>(std::move(sheet_name));
}

}  // namespace crop::internal
