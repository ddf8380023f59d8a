// The items of a count, and how a report names them.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "answer/question.hpp"
#include "items/dictionary.hpp"

namespace crop::internal {

// An item of a matrix is shown as its row or column; any other as it is.
inline std::string_view shown_name(PairKind kind, std::string_view item,
                                   Dictionary::Spelling& space) {
  if (!kind.indexed) return item;
  const std::uint64_t index = matrix_index(canonical_number(item).value_or(0));
  return {space.data(), put_decimal(index, space.data())};
}

inline std::string_view shown_name(PairKind kind, const Dictionary& dictionary, ItemId id,
                                   Dictionary::Spelling& space) {
  return shown_name(kind, dictionary.name(id, space), space);
}

// By Rank. The dictionary must forget none of them while they are in use.
struct RankedItems {
  std::shared_ptr<const Dictionary> dictionary;
  std::vector<ItemId> ids;
  std::vector<Margins<double>> margins;  // empty where no measure needs them
};

}  // namespace crop::internal
