// What the sample shows to be amiss with a table, even where its columns were named.
#pragma once

#include <vector>

#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal::detection {

std::vector<Doubt> find_cautions(const Table& table, const FileLayout& layout);

}  // namespace crop::internal::detection
