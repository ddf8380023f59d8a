// The parts of an Office Open XML workbook (xlsx) that say where its sheets are and what is a date.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/containers/workbook/zip_archive.hpp"

namespace crop::internal {

struct Workbook {
  struct Sheet {
    std::string name;
    std::string member;
    bool is_hidden = false;
  };

  std::vector<Sheet> sheets;  // without charts
  std::string strings_member;
  std::vector<bool> date_styles;  // by the style of a cell
  bool counts_from_1904 = false;
};

// Nothing if the archive is no Office document. Throws Error if it is one of another kind.
std::optional<Workbook> read_workbook(ZipArchive& archive);

// "2024-01-31", "2024-01-31 09:30:00" or "09:30:00" for a count of days. Empty if it is out of
// range.
std::string date_of_serial(double days, bool counts_from_1904);

}  // namespace crop::internal
