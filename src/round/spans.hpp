// Where order counts, the partners of a place are a span of the places around it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "round/round.hpp"

namespace crop::internal {

// Half-open, in the cells of a round. It may hold the row's own item, and gaps.
struct Span {
  std::uint32_t begin;
  std::uint32_t end;
};

// Calls visit(label, span) for each place that has partners, in the basket whose size is in
// cells[header]. The label may be kGap.
template <class Visit>
void for_each_span(const Place* cells, std::uint32_t header, PairKind kind, const Visit& visit) {
  const std::uint32_t begin = header + 1;
  const std::uint32_t end = begin + cells[header];
  if (kind.window == 0) {
    for (std::uint32_t at = begin; at + 1 < end; ++at) {
      if (cells[at] < kAgain) visit(cells[at] & kItemOfPlace, Span{at + 1, end});
    }
    return;
  }
  const auto end_after = [&](std::uint32_t at) {
    return at + 1 + std::min(end - at - 1, kind.window);
  };
  const auto fresh = static_cast<std::uint32_t>(begin + places_again({cells + begin, cells + end}));
  for (std::uint32_t at = begin; at < fresh; ++at) {
    if (fresh < end_after(at)) visit(cells[at] & kItemOfPlace, Span{fresh, end_after(at)});
  }
  for (std::uint32_t at = fresh; at + (kind.directed ? 1 : 0) < end; ++at) {
    const std::uint32_t first = kind.directed ? at + 1 : at - std::min(at - begin, kind.window);
    visit(cells[at], Span{first, end_after(at)});
  }
}

// The labels that one row counts in its spans.
struct SpanColumns {
  Label row;
  Label begin;
  Label end;

  // Any other place goes to the row's own counter, which is thrown away. That spares a branch.
  Label of(Place place) const {
    const Label column = place & ~kAgain;
    return column - begin < end - begin ? column : row;
  }
};

// Items out of focus do not meet each other.
inline SpanColumns span_columns(const RoundShape& shape, Label row, Label end) {
  return {row, row < shape.second_class ? std::min(shape.second_class, end) : 0, end};
}

}  // namespace crop::internal
