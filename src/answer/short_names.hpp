// The names of a long report, spelled once and side by side. Finding a name in the dictionary takes
// three reads that each wait for the last; here it takes one, which can be fetched ahead.
#pragma once

#include <array>
#include <string_view>

#include "answer/ranked_items.hpp"
#include "answer/row_keys.hpp"

namespace crop::internal {

class ShortNames {
 public:
  // It holds no names unless so many rows would repay that.
  ShortNames(const RankedItems& items, PairKind kind, std::uint64_t rows)
      : items_(items), kind_(kind), names_(rows > 2 * items.ids.size() ? items.ids.size() : 0) {
    for (Rank rank = 0; rank < names_.size(); ++rank) {
      Dictionary::Spelling spelling;
      const std::string_view name = look_up(rank, spelling);
      Name& kept = names_[rank];
      if (name.size() > kept.text.size()) continue;
      kept.size = static_cast<std::uint8_t>(name.copy(kept.text.data(), name.size()));
    }
  }

  void fetch(Rank rank) const {
    fetch_ahead(names_.size() != 0 ? static_cast<const void*>(&names_[rank]) : &items_.ids[rank]);
  }

  // Eight bytes can be read from its start.
  std::string_view of(Rank rank, Dictionary::Spelling& space) const {
    if (names_.size() == 0 || names_[rank].size == 0) return look_up(rank, space);
    return {names_[rank].text.data(), names_[rank].size};
  }

 private:
  struct Name {
    std::array<char, 15> text;
    std::uint8_t size;  // 0 if it is longer
  };

  std::string_view look_up(Rank rank, Dictionary::Spelling& space) const {
    return shown_name(kind_, *items_.dictionary, items_.ids[rank], space);
  }

  const RankedItems& items_;
  PairKind kind_;
  LazyArray<Name> names_;  // by rank
};

}  // namespace crop::internal
