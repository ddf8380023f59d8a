// The way into this part: files and pipes of any supported format, as one source of baskets.
#pragma once

#include <memory>

#include "input/input_options.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// Throws UsageError for options that contradict each other, and Error for a path that cannot be
// read.
std::unique_ptr<BasketSource> open_baskets(const InputOptions& options,
                                           const SourceResources& resources);

}  // namespace crop::internal
