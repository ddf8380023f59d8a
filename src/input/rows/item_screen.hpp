// What stands between a cell and an item in every layout: missing values, and --names.
#pragma once

#include <cstddef>
#include <string_view>

#include "input/rows/findings.hpp"
#include "input/rows/item_names.hpp"
#include "input/rows/missing.hpp"

namespace crop::internal {

// One for each chunk. A `place` is that of the row, for messages.
class ItemScreen {
 public:
  // `names` may be null.
  ItemScreen(const MissingValues& missing, const ItemNames* names)
      : missing_(missing), names_(names) {}

  // The cell, or empty if it is missing.
  std::string_view present(std::string_view cell, std::size_t place) {
    const MissingValues::Verdict verdict = missing_.judge(cell);
    if (verdict == MissingValues::Verdict::kValue) return cell;
    const bool is_missing = verdict == MissingValues::Verdict::kMissing;
    findings_.add(is_missing ? Oddity::kMissing : Oddity::kDoubtful, place, cell);
    return is_missing ? std::string_view() : cell;
  }

  // The item's name, or else the item.
  std::string_view named(std::string_view item, std::size_t place) {
    if (names_ == nullptr || item.empty()) return item;
    const std::string_view name = names_->find(item);
    findings_.add(name.empty() ? Oddity::kUnnamed : Oddity::kNamed, place, item);
    return name.empty() ? item : name;
  }

  std::string_view item_of(std::string_view cell, std::size_t place) {
    return named(present(cell, place), place);
  }

  ChunkFindings& findings() { return findings_; }

 private:
  const MissingValues& missing_;
  const ItemNames* names_;
  ChunkFindings findings_;
};

}  // namespace crop::internal
