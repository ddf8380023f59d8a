#include "round/round.hpp"

namespace crop::internal {

RoundDraft lay_out_round(MessageWriter& message, const RoundShape& shape, const RoundSizes& sizes) {
  message.put(shape);
  const std::size_t cell_bytes = shape.narrow() ? sizeof(std::uint16_t) : sizeof(std::uint32_t);
  const std::size_t rows = shape.labels - shape.first_row();
  return {
      .shape = shape,
      .ids = message.array<ItemId>(shape.labels),
      .hashes = message.array<Position>(shape.labels),
      .bitsets = message.array<std::uint64_t>(shape.second_class * shape.bitset_words),
      .pair_counts = message.array<std::uint32_t>(shape.pair_tables * pairs_before(shape.labels)),
      .baskets = message.array<std::byte>(sizes.cells * cell_bytes),
      .weights = message.array<double>(shape.kind.carries_weights() ? sizes.cells : 0),
      .stretches = message.array<Stretch>(sizes.stretches),
      .row_starts = message.array<std::uint32_t>(sizes.indexed ? rows + 1 : 0),
      .occurrences = message.array<std::uint32_t>(sizes.indexed ? sizes.occurrences : 0),
  };
}

Round read_round(MessageReader& message) {
  return {
      .shape = message.get<RoundShape>(),
      .ids = message.array<ItemId>(),
      .hashes = message.array<Position>(),
      .bitsets = message.array<std::uint64_t>(),
      .pair_counts = message.array<std::uint32_t>(),
      .baskets = message.array<std::byte>(),
      .weights = message.array<double>(),
      .stretches = message.array<Stretch>(),
      .row_starts = message.array<std::uint32_t>(),
      .occurrences = message.array<std::uint32_t>(),
  };
}

}  // namespace crop::internal
