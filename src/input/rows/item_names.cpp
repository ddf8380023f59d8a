#include "input/rows/item_names.hpp"

#include <fmt/format.h>

#include "input/rows/row.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {

void ItemNames::add(std::string_view id, std::string_view name) {
  if (const std::string_view known = find(id); !known.empty()) {
    if (known == name) return;
    throw RowError(
        fmt::format("{} is already named {}; --names-columns ID,NAME picks other columns",
                    excerpt(id), excerpt(known)));
  }
  try {
    texts_.append(id, 4 * sizeof(slots_.front()));
    texts_.append(name);
  } catch (const LimitError& error) {
    throw RowError(error.what());
  }
  std::size_t first = texts_.size() - 1;
  if (texts_.size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), 0);
    first = 1;
  }
  for (std::size_t index = first; index < texts_.size(); index += 2) {
    slots_[slot_of(texts_[index - 1])] = static_cast<std::uint32_t>(index);
  }
}

std::string_view ItemNames::find(std::string_view id) const {
  const std::uint32_t index = slots_[slot_of(id)];
  return index == 0 ? std::string_view() : texts_[index];
}

std::size_t ItemNames::slot_of(std::string_view id) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = item_hash(id, 0) & mask;
  while (slots_[slot] != 0 && texts_[slots_[slot] - 1] != id) slot = (slot + 1) & mask;
  return slot;
}

}  // namespace crop::internal
