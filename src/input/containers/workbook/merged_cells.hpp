// The cells of a sheet that are merged downwards. Only the top one holds the value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/containers/workbook/zip_archive.hpp"

namespace crop::internal {

// From 0, for a reference like "AB12".
std::size_t column_of_reference(std::string_view reference);

struct MergedCells {
  std::uint32_t first_row;
  std::uint32_t column;  // the leftmost
  std::uint32_t last_row;

  auto operator<=>(const MergedCells&) const = default;
};

// Sorted. A sheet lists them after its rows, so this unpacks all of it, but parses no XML.
std::vector<MergedCells> find_merged_cells(ZipArchive& archive, const std::string& member,
                                           std::size_t memory);

}  // namespace crop::internal
