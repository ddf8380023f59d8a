// What a row tells beside its items: their time and their place in the order, their value, and the
// basket's weight.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "input/file_layout.hpp"
#include "input/findings.hpp"

namespace crop::internal {

inline constexpr std::size_t kTimeKeyBytes = 13;
inline constexpr std::size_t kRivalCount = kDateOrderCount - 1;

struct RowDetails {
  Time time;            // of --time-column, as it is written
  Instant instant = 0;  // the same
  std::string order;    // compares with memcmp, whatever is appended to it
  // If the cell of the time, or else of the order, is a date that its column leaves open: the keys
  // of its other readings, and its text.
  std::string rivals;
  std::uint64_t weight = 1;
  double value = 0;
};

// One for each chunk.
class DetailReader {
 public:
  DetailReader(const FileLayout& layout, ChunkFindings& findings)
      : layout_(layout), findings_(findings) {}

  // cell_in(column) gives a Cell, and is asked once for each column of details. False if the row
  // has no value, and so no part in the count. Throws RowError.
  template <class CellIn>
  bool read(CellIn cell_in, std::size_t place, RowDetails& details) {
    if (layout_.weight) details.weight = weight_in(cell_in(layout_.weight->index).text);
    if (layout_.order) read_order(cell_in(layout_.order->index), place, details);
    if (layout_.time) {
      const Cell cell = cell_in(layout_.time->index);
      read_time(cell, layout_.time_of_day ? cell_in(*layout_.time_of_day) : Cell(), place, details);
    }
    return !layout_.value || read_value(cell_in(layout_.value->index), place, details.value);
  }

 private:
  std::uint64_t weight_in(std::string_view cell) const;
  void read_order(const Cell& cell, std::size_t place, RowDetails& details);
  void read_time(const Cell& cell, const Cell& clock, std::size_t place, RowDetails& details);
  TimeReadings times_of(const Cell& date, const Cell& clock);
  bool read_value(const Cell& typed, std::size_t place, double& value);
  bool is_missing(std::string_view cell) const;
  void require(std::string_view cell, const DetailColumn& column, std::string_view role) const;

  const FileLayout& layout_;
  ChunkFindings& findings_;
  std::string joined_;
};

}  // namespace crop::internal
