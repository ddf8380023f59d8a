// Tells a file's layout from a sample of its text. docs/input.md has the rules.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "input/containers/container.hpp"
#include "input/detection/context.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

struct Evidence : DetectionContext {
  TextChunk& sample;  // decoded

  // The lines of the sample before the one that holds `position`.
  std::uint64_t lines_before(const char* position) const {
    return sample.line_of(position) - sample.first_line();
  }
};

// `container` is null for plain text. Throws AdvisedError where the sample is ambiguous.
FileLayout detect_layout(std::shared_ptr<const Container> container, const Evidence& evidence);

}  // namespace crop::internal
