// Counts exactly, whatever the question: it keeps a compact copy of the baskets, and then has the
// workers count each item's whole row. The copy is the batch itself while the input fits one, and
// else a temporary file. Where that cannot be written, the source is read again instead.
#pragma once

#include <optional>

#include "engine/rows/basket_file.hpp"
#include "engine/rows/row_counter.hpp"
#include "engine/spool.hpp"
#include "engine/way.hpp"

namespace crop::internal {

class WholeRows final : public Way {
 public:
  WholeRows(const Query& query, Reading& reading, CrewLink& link)
      : query_(query), reading_(reading), link_(link), weights_(reading) {}

  // All items must keep their ids, so it is false once the dictionary is full.
  bool make_room() override;
  void take_batch() override;
  Finding report(const Settings& asking) override;

  // The exact answer. Pairs under `bar` are known not to be rows.
  CountedAnswer count(const Question& question, double bar);

  // Appends the baskets that it has taken.
  void copy_to(Spool& spool);

 private:
  bool is_in_memory() const { return taken_.baskets == 0; }
  CountedAnswer count_above(const Question& question, double cut);
  bool read_again(const SiftTable& table, const FrameSink& sink);

  const Query& query_;
  Reading& reading_;
  CrewLink& link_;

  // Of the batches that it has taken.
  InputSize taken_;
  StreamTotals totals_;
  ItemWeights weights_;
  std::optional<BasketFile> copy_;  // empty if it could not be written
};

}  // namespace crop::internal
