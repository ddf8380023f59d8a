// The columns that give the order, the weights and the values: where they are, what they rule out,
// and which columns look like them.
#pragma once

#include <optional>

#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal {

void check_details(const TableFacts& table, const DetectionContext& context,
                   const FileLayout& layout);

// Throws UsageError if only --order-column or --value-column says that the table is long, and it is
// plainly not.
void check_may_be_long(const TableFacts& table, const DetectionContext& context);
// Takes out the proposals that the order or the weights rule out, unless none would be left.
void drop_unfit_proposals(Verdict& verdict, const TableFacts& table,
                          const DetectionContext& context);

// The same reading with weights or values, if a column that it leaves out looks like them.
std::optional<Proposal> with_amounts(const Proposal& proposal, const TableFacts& table);

}  // namespace crop::internal
