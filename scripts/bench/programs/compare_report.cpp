// compare_report EXPECTED REPORT MEASURE [NAMES]: compares every cell of a report in TSV with the
// true rows for that MEASURE. Prints the first difference and exits with 1 if there is one.
// With NAMES, item n is called by line n of that file, from 0.
#include <charconv>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "expected_row.hpp"

namespace {

constexpr double kScoreTolerance = 1e-14;  // a few roundings
constexpr double kBoundTolerance = 1e-9;   // a rounding for each of millions of terms

using Names = std::vector<std::string>;

class Cells {
 public:
  explicit Cells(std::string_view line) : rest_(line) {}

  [[nodiscard]] bool ended() const { return ended_; }

  std::string_view text() {
    const std::size_t tab = rest_.find('\t');
    const std::string_view cell = rest_.substr(0, tab);
    ended_ = tab == std::string_view::npos;
    rest_.remove_prefix(ended_ ? rest_.size() : tab + 1);
    return cell;
  }

  // NaN, which equals nothing, if the cell is no number.
  double number() {
    const std::string_view cell = text();
    double value = NAN;
    const char* end = cell.data() + cell.size();
    return std::from_chars(cell.data(), end, value).ptr == end ? value : NAN;
  }

  bool is_item(std::uint32_t item, const Names& names) {
    return names.empty() ? number() == item : text() == names.at(item);
  }

 private:
  std::string_view rest_;
  bool ended_ = false;
};

bool is_close(double found, double expected, double tolerance) {
  return std::abs(found - expected) <= tolerance * expected;
}

bool matches(Cells cells, double rank, const ExpectedRow& row, std::string_view measure,
             const Names& names) {
  if (cells.number() != rank || !cells.is_item(row.item, names) ||
      !cells.is_item(row.partner, names)) {
    return false;
  }
  const double lower = cells.number();
  const double upper = cells.number();
  const double widest = measure == "product" ? kBoundTolerance * row.value : 0;
  return lower <= row.value && row.value <= upper && upper - lower <= widest &&
         cells.text() == "yes" &&
         (measure == "count" || is_close(cells.number(), row.score, kScoreTolerance)) &&
         cells.ended();
}

void compare(std::istream& expected, std::istream& report, std::string_view measure,
             const Names& names) {
  std::string line;
  if (!std::getline(report, line) || !line.starts_with("rank\t")) {
    throw std::runtime_error("the report has no header");
  }
  ExpectedRow row{};
  for (std::size_t rank = 1; expected.read(reinterpret_cast<char*>(&row), sizeof row); ++rank) {
    if (!std::getline(report, line)) line = "nothing";
    if (!matches(Cells(line), static_cast<double>(rank), row, measure, names)) {
      throw std::runtime_error("row " + std::to_string(rank) + " should be (" +
                               std::to_string(row.item) + ", " + std::to_string(row.partner) +
                               ") = " + std::to_string(row.value) + ", with a score of " +
                               std::to_string(row.score) + ", but is " + line);
    }
  }
  if (std::getline(report, line)) throw std::runtime_error("a row too many: " + line);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  std::ifstream expected(arguments.at(0), std::ios::binary);
  std::ifstream report(arguments.at(1));
  if (!expected || !report) throw std::runtime_error("cannot open the files");
  Names names;
  if (arguments.size() > 3) {
    std::ifstream file(arguments[3]);
    for (std::string name; std::getline(file, name);) names.push_back(name);
  }
  compare(expected, report, arguments.at(2), names);
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
