// The one sweep that every byte of text gets before it is parsed.
#pragma once

#include <cstdint>
#include <string_view>

namespace crop::internal {

struct Survey {
  std::uint64_t line_ends = 0;
  bool has_nul = false;
  bool has_non_ascii = false;
};

Survey survey(std::string_view text);

}  // namespace crop::internal
