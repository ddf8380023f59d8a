#include "input/rows/name_list.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace crop::internal {

void NameList::append(std::string_view name, std::size_t overhead) {
  used_ += name.size() + sizeof(ends_.front()) + overhead;
  if (used_ > std::min<std::size_t>(memory_, UINT32_MAX)) {
    throw MemoryLimitError("the names of the items do not fit in this --memory; raise it");
  }
  text_.insert(ends_.back(), name);
  ends_.push_back(static_cast<std::uint32_t>(ends_.back() + name.size()));
}

}  // namespace crop::internal
