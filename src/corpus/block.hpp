// Some rows with the baskets that hold them, as they lie on the board to be counted. An item's row
// is its count with each of its partners.
#pragma once

#include "corpus/dense.hpp"
#include "corpus/select.hpp"

namespace crop::internal {

// Half-open, in a block's cells.
using Span = Range;
// Where a basket begins in the cells.
using BasketVisit = std::uint32_t;
// The partners in a basket, and what their values are multiplied by.
struct ValueVisit {
  Span partners;
  double factor;
};

inline std::size_t visit_bytes(PairKind kind) {
  return kind.weighted ? sizeof(ValueVisit) : kind.has_spans() ? sizeof(Span) : sizeof(BasketVisit);
}

// With its weight.
inline std::size_t cell_bytes(const Labels& labels) {
  return (labels.are_narrow() ? 2 : 4) + (labels.kind.carries_weights() ? sizeof(double) : 0);
}

inline constexpr double kMostCells = 1U << 31;  // offsets in a block are 32 bits wide

struct Block {
  // So many visits past the end of any row can be read. Most are those of the next rows.
  static constexpr std::size_t kVisitsAhead = 64;

  Label width = 0;            // the labels in its baskets are below this
  std::uint32_t longest = 0;  // no basket is longer
  bool is_sorted = false;     // the labels rise in each basket
  Dense dense;

  // For each basket its size and then its labels, 16 or 32 bits wide; or where order counts, its
  // places. Baskets of dense items alone are left out.
  std::span<const std::byte> baskets;
  std::span<const double> weights;  // parallel to the cells; see BasketForm
  std::span<const Span> stretches;  // of baskets, in stream order

  // The index: for each row, a visit of each basket, or place, that holds it, in stream order.
  std::span<const Label> rows;  // in the order to count them in
  std::span<const std::uint32_t> row_starts;
  std::span<const std::byte> visits;

  auto arrays() { return std::tie(dense, baskets, weights, stretches, rows, row_starts, visits); }

  template <class Cell>
  const Cell* cells() const {
    return reinterpret_cast<const Cell*>(baskets.data());
  }
  // Of rows[at].
  template <class Visit>
  std::span<const Visit> visits_of(std::size_t at) const {
    const auto* all = reinterpret_cast<const Visit*>(visits.data());
    return {all + row_starts[at], all + row_starts[at + 1]};
  }
};

struct BlockShape {
  Range rows;
  std::size_t cells = 0;  // the most that it takes at once, if no frame is larger
  bool is_sorted = false;
};

// The labels that the rows meet are below this.
inline Label width_for(Range rows, const Labels& labels) {
  return labels.columns == Columns::kEarlier ? rows.end : labels.size();
}
Selection selection_for(Range rows, const Labels& labels);

// Takes a piece, and the arena past it. False asks for no more.
using PieceVisitor = std::function<bool(Block piece, Arena rest, bool is_last)>;

// Cuts the baskets of the rows from a corpus, in as many pieces as they need, each in the place of
// the last. `table` is as for select_by_table(). False if it was stopped, or time ran out.
bool for_each_piece(const Corpus& corpus, const Label* table, const Labels& labels,
                    const BlockShape& shape, const Arena& arena, const Threads& threads,
                    const PieceVisitor& visit);

// What is known to be enough for all the baskets of the corpus.
std::size_t cells_for_all(const Corpus& corpus, const Labels& labels);

// What they would take as one block with its index; infinite if they cannot be one.
double bytes_for_all(const Corpus& corpus, const Labels& labels);

enum class BlockUse { kToCountRows, kToListPairs };

// All rows of a corpus in memory, however late it is.
Block whole_block(const Corpus& corpus, const Labelling& labelling, BlockUse use, Arena& arena,
                  const Threads& threads);

// Gives the block its index. `rows` are all the labels of a range, in any order.
void index_rows(std::span<const Label> rows, const Labels& labels, Block& block, Arena& arena,
                const Threads& threads);

// The same in the order of the labels.
void index_rows(Range rows, const Labels& labels, Block& block, Arena& arena,
                const Threads& threads);

// Copies the baskets of a set with their labels in rising order. One more cell may be written.
void write_sorted(const Frame& frame, const Labels& labels, std::byte* cells, double* weights,
                  FrameBuffer& scratch);

}  // namespace crop::internal
