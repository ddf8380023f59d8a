#include "input/text/framing.hpp"

#include "input/text/lines.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

Framing::Cut Framing::cut(std::string_view text, std::uint64_t max_records, bool /*last*/) const {
  while (!text.empty() && !is_line_end(text.back())) text.remove_suffix(1);
  if (max_records == kNoLimit) return {text.size()};
  Cut found;
  for (std::string_view rest = text; !rest.empty() && found.records < max_records;) {
    take_line(rest);
    found = {text.size() - rest.size(), found.records + 1};
  }
  return found;
}

}  // namespace crop::internal
