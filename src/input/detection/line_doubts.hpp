// Text that reads as baskets, but looks like something else. Each doubt is a warning with a
// command.
#pragma once

#include "input/detection/detect.hpp"
#include "input/detection/detect_words.hpp"

namespace crop::internal {

// Sentences, or an item a line with empty lines between the baskets. True if it has warned.
bool doubt_prose_or_blocks(const SampleLines& lines, const Evidence& evidence);

// Words between spaces that are not all items: ids or counts in front, padding, "index:value".
void doubt_words(const SampleLines& lines, const Evidence& evidence);

}  // namespace crop::internal
