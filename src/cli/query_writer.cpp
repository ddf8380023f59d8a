#include "cli/query_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/escape.hpp"

namespace crop::internal {

QueryWriter::QueryWriter(ReportFormat format, std::uint64_t most_count, Output& output)
    : format_(format), output_(output) {
  if (format == ReportFormat::kTable) {
    widths_[2] = widths_[3] = std::to_string(most_count).size();
    waiting_.push_back({"item_a", "item_b", "lower", "upper"});
  } else if (format != ReportFormat::kJson) {
    output.write(format == ReportFormat::kCsv ? "item_a,item_b,lower,upper\n"
                                              : "item_a\titem_b\tlower\tupper\n");
  }
}

void QueryWriter::add(std::string_view a, std::string_view b, Bounds count) {
  constexpr std::size_t kMostWaiting = 4096;
  has_rows_ = true;
  Line line{"", "", std::to_string(static_cast<std::uint64_t>(count.lower)),
            std::to_string(static_cast<std::uint64_t>(count.upper))};
  if (format_ == ReportFormat::kTable) {
    line[0] = terminal_text(a);
    line[1] = terminal_text(b);
    waiting_.push_back(std::move(line));
    if (waiting_.size() == kMostWaiting) write_table();
    return;
  }
  const bool json = format_ == ReportFormat::kJson;
  const bool csv = format_ == ReportFormat::kCsv;
  const auto append = json ? append_json_string : csv ? append_csv_cell : append_tsv_cell;
  append(a, line[0]);
  append(b, line[1]);
  output_.write(
      json ? fmt::format("{{\"item_a\": {}, \"item_b\": {}, \"lower\": {}, \"upper\": {}}}\n",
                         line[0], line[1], line[2], line[3])
           : fmt::format("{1}{0}{2}{0}{3}{0}{4}\n", csv ? ',' : '\t', line[0], line[1], line[2],
                         line[3]));
}

void QueryWriter::write_table() {
  // A longer name pushes its own line out of step, and does not widen all the others.
  constexpr std::size_t kWidestColumn = 48;
  for (const Line& line : waiting_) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t width = terminal_width(line[i]);
      if (width <= kWidestColumn) widths_[i] = std::max(widths_[i], width);
    }
  }
  for (const Line& line : waiting_) {
    const auto padding = [&](std::size_t i) {
      return std::string(widths_[i] - std::min(widths_[i], terminal_width(line[i])), ' ');
    };
    output_.write(fmt::format("{}{}  {}{}  {}{}  {}{}\n", line[0], padding(0), line[1], padding(1),
                              padding(2), line[2], padding(3), line[3]));
  }
  waiting_.clear();
}

void QueryWriter::flush() {
  if (has_rows_) write_table();
  output_.flush();
}

void QueryWriter::finish() {
  write_table();
  output_.commit();
}

}  // namespace crop::internal
