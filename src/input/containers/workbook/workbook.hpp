// The parts of an Office Open XML workbook (xlsx) that say where its sheets are and what is a date.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/containers/workbook/zip_archive.hpp"
#include "input/rows/row.hpp"

namespace crop::internal {

struct Workbook {
  struct Sheet {
    std::string name;
    std::string member;
    bool is_hidden = false;
  };

  std::vector<Sheet> sheets;  // without charts
  std::string strings_member;
  std::vector<Cell::Type> number_types;  // by the style of a cell: a number, a time or a duration
  bool counts_from_1904 = false;
};

// Nothing if the archive is no Office document. Throws Error if it is one of another kind.
std::optional<Workbook> read_workbook(ZipArchive& archive);

// For a count of days, to the millisecond as a spreadsheet shows it. One under 1 is a time of day.
// Nothing if it is out of range.
std::optional<Time> time_of_serial(double days, bool counts_from_1904);

}  // namespace crop::internal
