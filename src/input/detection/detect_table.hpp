// The layouts whose rows are cells: baskets, long and onehot.
#pragma once

#include <string_view>

#include "input/detection/detect.hpp"

namespace crop::internal {

// `text` is the sample from its first row on.
FileLayout table_layout(std::string_view text, char delimiter, const Evidence& evidence);

}  // namespace crop::internal
