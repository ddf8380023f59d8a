// A proposal as options. Detection reads a table through the very options that it would advise, so
// the two cannot differ.
#pragma once

#include <vector>

#include "input/detection/context.hpp"
#include "input/detection/header.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal {

// The user's options, with those of the proposal.
InputOptions options_of(const Proposal& proposal, const TableFacts& table);
// Those that choose the layout, as they would be typed.
Arguments arguments_of(const Proposal& proposal, const TableFacts& table, const TableTop& top);

bool is_what_options_say(const Proposal& proposal, const TableFacts& table,
                         const DetectionContext& context);

// `layout` is null while it is open.
std::vector<Explanation::Column> describe_columns(const TableFacts& table,
                                                  const FileLayout* layout);

}  // namespace crop::internal
