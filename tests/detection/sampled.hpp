// Takes a table through the stages of detection, without a file.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <string>
#include <vector>

#include "input/detection/readings.hpp"
#include "input/text/lines.hpp"

// Options are written as {.header = true}.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

namespace crop::internal::detection {

// Of rows whose cells are between commas, with no quotes.
inline TableSample sample_of(std::string_view text) {
  TableSample sample;
  for (std::uint64_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    std::vector<Cell> cells;
    for (std::size_t at = 0, end = 0; at <= line.size(); at = end + 1) {
      end = std::min(line.find(',', at), line.size());
      cells.push_back({line.substr(at, end - at)});
    }
    sample.add({cells, 0, line}, number, number);
  }
  return sample;
}

struct Sampled {
  explicit Sampled(std::string_view text, InputOptions given = {})
      : options(std::move(given)),
        sample(sample_of(text)),
        table(sample, {}, find_header(sample, {}, options), options) {}

  InputOptions options;
  TableSample sample;
  Table table;
};

// The rows that `row` makes of 0, 1, ..., under `header`.
template <class Row>
std::string rows_of(std::string header, int count, Row row) {
  for (int at = 0; at < count; ++at) header += row(at) + "\n";
  return header;
}

}  // namespace crop::internal::detection
