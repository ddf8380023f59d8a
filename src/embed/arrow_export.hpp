// Gives a report out through Arrow's C stream interface.
#pragma once

#include <memory>

#include "embed/kept_report.hpp"
#include "input/arrow/abi.hpp"

namespace crop::internal {

// The stream has one batch, whose columns outlast the report.
void export_report(std::shared_ptr<const KeptReport> report, ArrowArrayStream& stream);

}  // namespace crop::internal
