// Names for numbered items, within a budget.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "items/basket_writer.hpp"

namespace crop::internal {

class NameList {
 public:
  explicit NameList(std::size_t memory) : memory_(memory) {}

  // Throws LimitError if the name, with `overhead` bytes that its user spends on it, does not fit.
  void append(std::string_view name, std::size_t overhead = 0);

  std::size_t size() const { return ends_.size() - 1; }
  std::size_t bytes() const { return used_; }
  // Fit for BasketWriter::look_up(). Lasts until the next append().
  std::string_view operator[](std::size_t index) const {
    return {text_.data() + ends_[index], ends_[index + 1] - ends_[index]};
  }

 private:
  std::size_t memory_;
  std::size_t used_ = 0;
  std::string text_ = std::string(BasketWriter::kItemOverrun, '\0');
  std::vector<std::uint32_t> ends_{0};
};

}  // namespace crop::internal
