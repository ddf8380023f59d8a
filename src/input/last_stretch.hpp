// Keeps a source that can be read again to its last stretch. A first pass finds where that begins.
// In later ones the sink drops what is older; or if baskets have no times, the first are passed
// over.
#pragma once

#include <optional>

#include "input/layouts/basket_sink.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

class LastStretch {
 public:
  // `rules` are those of the source's sinks.
  LastStretch(Stretch stretch, BasketRules& rules, std::size_t memory)
      : stretch_(stretch), rules_(rules), survey_(std::in_place, stretch, memory) {}

  // Reads and rewinds `source` until its next chunks are for the count, or the doorbell rings.
  void reach(BasketSource& source, ThreadPool& pool);
  // False after the doorbell has cut that short.
  bool lets_fetch() const { return !survey_ || rules_.survey != nullptr; }
  // For when the source has been rewound.
  void begin_pass();

 private:
  bool pass_over(std::uint64_t baskets, BasketSource& source, ThreadPool& pool);

  Stretch stretch_;
  BasketRules& rules_;
  std::optional<StretchSurvey> survey_;
  std::optional<std::uint64_t> baskets_before_;  // the stretch; known after the first pass
};

}  // namespace crop::internal
