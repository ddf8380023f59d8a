// Tells a file's layout from a sample, in stages that docs/readers.md describes.
#pragma once

#include <memory>

#include "input/containers/container.hpp"
#include "input/detection/context.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct Evidence : DetectionContext {
  TextChunk& sample;  // decoded
};

// `container` is null for plain text. Throws AdvisedError where the sample is ambiguous.
FileLayout detect_layout(std::shared_ptr<const Container> container, const Evidence& evidence);

}  // namespace crop::internal
