// The lookup table of --names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "input/rows/name_list.hpp"

namespace crop::internal {

class ItemNames {
 public:
  explicit ItemNames(std::size_t memory) : texts_(memory) {}

  // Throws RowError if the id has another name, or the table outgrows its memory.
  void add(std::string_view id, std::string_view name);
  // Empty if there is none. Fit for BasketWriter::look_up().
  std::string_view find(std::string_view id) const;
  std::size_t bytes() const { return texts_.bytes(); }

 private:
  std::size_t slot_of(std::string_view id) const;

  NameList texts_;  // an id, its name, and so on
  // The index of a name in texts_, or 0. At most half are in use.
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(16);
};

}  // namespace crop::internal
