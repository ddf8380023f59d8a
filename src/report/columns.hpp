// The columns of a report, which are the same in every format, and the cells in them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "report/number_text.hpp"
#include "report/report.hpp"

namespace crop::internal {

struct Column {
  enum class Field : std::uint8_t {
    kRank,
    kItemA,
    kItemB,
    kLower,
    kUpper,
    kCertain,
    kValue,
    kMeasureLower,
    kMeasureUpper,
  };

  std::string name;
  Field field;
  Measure measure = Measure::kCount;
  bool reverse = false;  // the measure of b -> a
  bool outward = false;  // the report shows bounds on its measures, not their values
};

// Reads the rows once if it has to find out whether their measures are tight.
std::vector<Column> columns_of(const Report& report);

// How a format spells each kind of cell.
struct CellSyntax {
  void (*append_name)(std::string_view name, std::string& out);
  bool json = false;  // true and false for yes and no, and null for inf and nan
  NumberStyle measure_style = NumberStyle::kShortest;
};

class CellWriter {
 public:
  CellWriter(const Report& report, CellSyntax syntax);

  // `rank` is the row's place in the report, from 1.
  void append(const Column& column, const Row& row, std::uint64_t rank, std::string& out) const;
  // A number of the same kind as the rows' bounds.
  void append_count(double count, std::string& out) const;

 private:
  void append_measure(const Column& column, double value, std::string& out) const;
  void append_real(double number, NumberStyle style, std::string& out) const;
  void append_item(std::string_view item, std::string& out) const;

  CellSyntax syntax_;
  bool product_;
  NumberStyle count_style_;
  double baskets_;
};

}  // namespace crop::internal
