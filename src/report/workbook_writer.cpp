// The workbook is for a person: a sheet of rows, and a sheet that says how they were made.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "report/escape.hpp"
#include "report/new_workbook.hpp"
#include "report/presentation.hpp"
#include "report/writers.hpp"

namespace crop::internal {
namespace {

constexpr std::uint64_t kRowsSurveyed = 1000;  // for the widths and decimals of the columns
constexpr int kMostDecimals = 6;

struct SheetColumn {
  Column column;
  CellType type;
  std::size_t longest = 0;
  double largest = 0;
  bool is_whole = true;

  // The measure that this is, bounds or reverses; else its name.
  std::string subject() const {
    const bool is_measure = column.field == Column::Field::kMeasureLower ||
                            column.field == Column::Field::kMeasureUpper;
    return is_measure ? std::string(name_of(column.measure)) : column.name;
  }
  bool is_figure() const { return type >= CellType::kWhole; }
  bool is_share() const { return subject() == "support" || subject() == "confidence"; }
  double scale() const { return is_share() ? 100 : 1; }

  // Enough to give the largest figure three digits, and one that is near 1 as many.
  int decimals() const {
    if (column.is_chance()) return 4;
    if (type == CellType::kWhole || (is_whole && column.measure == Measure::kCount)) return 0;
    const int for_largest =
        largest > 0 ? 2 - static_cast<int>(std::floor(std::log10(largest * scale()))) : 0;
    return std::clamp(for_largest, is_share() ? 1 : 2, kMostDecimals);
  }

  // A smaller figure would look like 0, and a smaller p would have a single digit.
  double least_rounded() const {
    return std::pow(10, (column.is_chance() ? 1 : 0) - decimals()) / scale();
  }

  std::string number_format() const {
    return "#,##0" + (decimals() > 0 ? "." + std::string(decimals(), '0') : "") +
           (is_share() ? "%" : "");
  }

  double width() const {
    constexpr std::size_t kWidest = 60;
    constexpr std::size_t kFilterButton = 5;
    std::size_t cells = longest;
    if (is_figure()) {
      const std::size_t digits = fmt::formatted_size("{:.0f}", std::min(largest * scale(), 1e15));
      constexpr std::size_t kScientific = 9;
      constexpr std::size_t kIndent = 2;
      cells = digits * 4 / 3;  // with commas
      if (type == CellType::kReal) cells = std::max(cells + decimals() + 2, kScientific);
      cells += kIndent;
    }
    return static_cast<double>(
        std::min(std::max(column.name.size() + kFilterButton, cells + 2), kWidest));
  }
};

bool has_exact_counts(const Report& report) {
  if (report.question.kind.weighted) return report.answer.exact;
  bool are_tight = true;
  if (report.answer.all_tight) return are_tight;
  report.answer.for_each_row_while([&](const Row& row) { return are_tight = row.count.tight(); });
  return are_tight;
}

// Bounds and doubts get columns only where there are any.
std::vector<SheetColumn> sheet_columns(const Report& report, const std::vector<Column>& all) {
  const bool is_exact = has_exact_counts(report);
  std::vector<SheetColumn> columns;
  for (Column column : all) {
    if (column.name == "certain" && report.answer.certain_count == report.answer.row_count)
      continue;
    if (is_exact && column.name == "lower" && !report.question.kind.weighted) column.name = "count";
    if (is_exact && (column.name == "lower" || column.name == "upper")) continue;
    columns.push_back({column, cell_type(column, report)});
  }
  const auto place = [ranking = ranking_name(report)](const SheetColumn& shown) {
    const Column::Field field = shown.column.field;
    if (field == Column::Field::kGroup) return 0;
    if (field <= Column::Field::kItemB) return 1;
    if (shown.subject() == ranking) return 2;
    return field == Column::Field::kCertain ? 4 : 3;
  };
  std::ranges::stable_sort(columns, {}, place);
  return columns;
}

// None for what a spreadsheet cannot hold: an infinite number, or a p that it would take for 0.
std::optional<double> sheet_number(std::string_view text) {
  double number = 0;
  const bool is_read = std::from_chars(text.begin(), text.end(), number).ec == std::errc();
  return is_read && (std::isnormal(number) || number == 0) ? std::optional(number) : std::nullopt;
}

class RowsSheet {
 public:
  RowsSheet(const Report& report, std::vector<SheetColumn> columns)
      : report_(report),
        columns_(std::move(columns)),
        cells_(report, {[](std::string_view name, std::string& out) { out += name; }}) {
    survey();
  }

  const std::vector<SheetColumn>& columns() const { return columns_; }

  // Returns the number of rows, without the header.
  std::uint64_t add_to(NewWorkbook& book) {
    std::vector<double> widths;
    std::vector<Formats> formats;
    for (const SheetColumn& shown : columns_) {
      const bool is_bold = shown.column.name == ranking_name(report_);
      const auto format = [&](std::string number_format) {
        return book.format({std::move(number_format), shown.is_figure(), is_bold});
      };
      widths.push_back(shown.width());
      formats.push_back(
          {format("@"), format(shown.number_format()), format("0.0E+00"), shown.least_rounded()});
    }
    book.add_sheet(report_.question.kind.indexed ? "Entries" : "Pairs", widths);
    book.add_row();
    for (const SheetColumn& shown : columns_) {
      book.add_text(shown.column.name,
                    book.format({.is_right = shown.is_figure(), .is_heading = true}));
    }
    constexpr std::uint64_t kRowsAtOnce = 2048;
    std::uint64_t rows = 0;
    report_.answer.for_each_row_while([&](const Row& row) {
      book.add_row();
      ++rows;
      for (std::size_t i = 0; i < columns_.size(); ++i)
        add_cell(text_of(columns_[i], row, rows), columns_[i], formats[i], book);
      return rows % kRowsAtOnce != 0 || report_.goes_on(rows);
    });
    book.end_as_table();
    return rows;
  }

 private:
  struct Formats {
    NewWorkbook::Format text, rounded, scientific;
    double least_rounded;
  };

  static void add_cell(std::string_view text, const SheetColumn& shown, const Formats& formats,
                       NewWorkbook& book) {
    if (!shown.is_figure()) return book.add_text(text, formats.text);
    const std::optional<double> number = sheet_number(text);
    if (!number)
      return book.add_text(text == "inf" ? "∞" : text == "-inf" ? "-∞" : text, formats.text);
    const double size = std::abs(*number);
    const bool can_be_rounded = size == 0 || (size >= formats.least_rounded && size < 1e15);
    book.add_number(*number, can_be_rounded ? formats.rounded : formats.scientific);
  }

  std::string_view text_of(const SheetColumn& shown, const Row& row, std::uint64_t rank) {
    text_.clear();
    cells_.append(shown.column, row, rank, text_);
    return text_;
  }

  void survey() {
    std::uint64_t rows = 0;
    report_.answer.for_each_row_while([&](const Row& row) {
      for (SheetColumn& shown : columns_) {
        // No rank is higher than the number of rows.
        const std::string_view text = text_of(shown, row, report_.answer.row_count);
        const std::optional<double> number = shown.is_figure() ? sheet_number(text) : std::nullopt;
        if (!number) {
          shown.longest = std::max(shown.longest, terminal_width(terminal_text(text)));
          continue;
        }
        shown.largest = std::max(shown.largest, std::abs(*number));
        shown.is_whole = shown.is_whole && std::trunc(*number) == *number;
      }
      return ++rows < kRowsSurveyed;
    });
  }

  const Report& report_;
  std::vector<SheetColumn> columns_;
  CellWriter cells_;
  std::string text_;
};

// A --where may list more values than a cell holds.
std::string fit_for_a_cell(const std::string& text) {
  constexpr std::size_t kMostCharactersOfAByte = 4;
  std::size_t size = NewWorkbook::kMostCharacters / kMostCharactersOfAByte;
  if (text.size() <= size) return text;
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;
  return text.substr(0, size) + "...";
}

// Its lines have a name, a value and a meaning.
class AboutSheet {
 public:
  AboutSheet(const Report& report, NewWorkbook& book) : report_(report), book_(book) {
    constexpr std::array kWidths{24.0, 32.0, 100.0};
    book_.add_sheet("About", kWidths);
  }

  void add_facts(std::uint64_t rows) {
    const bool is_whole = rows == report_.answer.row_count;
    const bool is_product = report_.question.kind.indexed;
    add_heading(title_of(report_));
    add_line("source", source_of(report_), "");
    if (!report_.time.value_or("").empty())
      add_line("time", *report_.time, "the moment that this live report is about");
    if (!is_product) add_line("baskets", report_.baskets, "the orders, visits or lines read");
    if (report_.skipped) add_line("skipped", *report_.skipped, "rows that could not be read");
    if (report_.has_own_population && !report_.answer.for_each_group) {
      add_line("population", static_cast<std::uint64_t>(report_.question.population),
               "the baskets that the measures divide by, empty ones too");
    }
    if (report_.question.fdr > 0)
      add_line("tests", report_.answer.tests, "the pairs that were tested, which q corrects for");
    add_line("rows", rows, report_.answer.more_tie ? "more tie with the last one" : "");
    add_line("exact", report_.answer.exact && is_whole ? "yes" : "no",
             "whether the rows are proved to be those of a full count");
    add_line("complete", report_.complete && is_whole ? "yes" : "no",
             "whether all of the input was read, and all of the rows were written");
  }

  void add_settings() {
    book_.add_row();
    add_heading("Settings");
    for (const Setting& setting : report_.settings)
      add_line(setting.option, fit_for_a_cell(setting.value), setting.help);
  }

  void add_meanings(const std::vector<SheetColumn>& columns) {
    book_.add_row();
    add_heading("Columns");
    for (const SheetColumn& shown : columns) add_line(shown.column.name, "", meaning(shown));
  }

 private:
  std::string meaning(const SheetColumn& shown) const {
    const Column& column = shown.column;
    if (column.name.ends_with("_lower") || column.name.ends_with("_upper")) {
      const std::size_t cut = column.name.rfind('_');
      return fmt::format("the {} that {} can be",
                         column.name.ends_with("_lower") ? "least" : "most",
                         column.name.substr(0, cut));
    }
    std::string text = meaning_of(shown.subject(), report_);
    if (column.name == "lower" || column.name == "upper")
      text += ", for " + meaning_of(report_.question.kind.weighted ? "value" : "count", report_);
    if (has_direction(column.measure) && !report_.question.kind.directed)
      text += column.reverse ? " (from item_b to item_a)" : " (from item_a to item_b)";
    if (column.outward)
      text += column.is_chance() ? ". This is its upper bound" : ". This is its lower bound";
    return text;
  }

  void add_heading(std::string_view title) {
    book_.add_row();
    for (const std::string_view text : {title, {}, {}})
      book_.add_text(text, book_.format({.is_heading = true}));
  }

  template <class Value>
  void add_line(std::string_view name, const Value& value, std::string_view meaning) {
    // Excel shows a long cell of the format for text as ####.
    const NewWorkbook::Format wrapped = book_.format({.number_format = "General", .wraps = true});
    book_.add_row();
    book_.add_text(name, book_.format({}));
    if constexpr (std::is_integral_v<Value>) {
      book_.add_number(static_cast<double>(value), book_.format({"#,##0"}));
    } else {
      book_.add_text(value, wrapped);
    }
    book_.add_text(meaning, wrapped);
  }

  const Report& report_;
  NewWorkbook& book_;
};

// Those that have no row are here too.
void add_groups_sheet(const Report& report, NewWorkbook& book) {
  const bool has_tests = report.question.fdr > 0;
  book.add_sheet("Groups", std::array{32.0, 14.0, 14.0});
  book.add_row();
  book.add_text("group", book.format({.is_heading = true}));
  book.add_text("baskets", book.format({.is_right = true, .is_heading = true}));
  if (has_tests) book.add_text("tests", book.format({.is_right = true, .is_heading = true}));
  const NewWorkbook::Format text = book.format({});
  const NewWorkbook::Format whole = book.format({.number_format = "#,##0", .is_right = true});
  report.answer.for_each_group([&](const Group& group) {
    book.add_row();
    book.add_text(group.name, text);
    book.add_number(static_cast<double>(group.baskets), whole);
    if (has_tests) book.add_number(static_cast<double>(group.tests), whole);
  });
  book.end_as_table();
}

void check_length(std::uint64_t count, std::string_view what, std::string_view remedy) {
  if (count < NewWorkbook::kMostRows) return;
  throw LimitError(fmt::format("the report has {} {}, and a sheet of a workbook holds {}; {}",
                               fmt::group_digits(count), what,
                               fmt::group_digits(NewWorkbook::kMostRows - 1), remedy));
}

}  // namespace

std::uint64_t write_workbook(const Report& report, Output& output) {
  check_length(report.answer.row_count, "rows",
               "ask for fewer with -k or a threshold, or write .csv");
  std::uint64_t groups = 0;
  if (report.answer.for_each_group) report.answer.for_each_group([&](const Group&) { ++groups; });
  check_length(groups, "groups", "write .csv");
  const std::vector<Column> columns = columns_of(report);
  const Report shown = turned_as_ranked(report, columns);
  NewWorkbook book;
  RowsSheet sheet(shown, sheet_columns(shown, columns));
  const std::uint64_t rows = sheet.add_to(book);
  AboutSheet about(shown, book);
  about.add_facts(rows);
  about.add_settings();
  about.add_meanings(sheet.columns());
  if (groups > 0) add_groups_sheet(shown, book);
  book.write_to(output);
  return rows;
}

}  // namespace crop::internal
