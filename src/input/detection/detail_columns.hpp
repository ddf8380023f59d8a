// The columns that give the order, the weights and the values: where they are, what they rule out,
// and which columns look like them.
#pragma once

#include <optional>

#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal {

// Needs the layout's width and missing values.
void set_up_details(const InputOptions& options, const TableFacts& table,
                    const DetectionContext& context, FileLayout& layout);
// Throws Error if one of them also tells the basket or holds the items.
void check_details_apart(const FileLayout& layout, const DetectionContext& context);

// Throws UsageError if only --order-column or --value-column says that the table is long, and it is
// plainly not.
void check_may_be_long(const TableFacts& table, const DetectionContext& context);
// Takes out the proposals that the order or the weights rule out, unless none would be left.
void drop_unfit_proposals(Verdict& verdict, const TableFacts& table,
                          const DetectionContext& context);

// The same reading with weights or values, if a column that it leaves out looks like them.
std::optional<Proposal> with_amounts(const Proposal& proposal, const TableFacts& table);

}  // namespace crop::internal
