#include "input/detect.hpp"

#include <fmt/format.h>

#include "input/detect_words.hpp"
#include "input/utf8.hpp"

namespace crop::internal {

void note_skipped(std::string_view line, std::string_view role, const Evidence& evidence) {
  evidence.notes.inform(
      role, evidence.sample.located(line.data(),
                                    fmt::format("skipped {} as a {}; --no-header reads it as data",
                                                excerpt(line), role)));
}

Layout detect_layout(const Evidence& evidence) {
  return fimi_layout(sample_lines(evidence.sample.text()), evidence);
}

}  // namespace crop::internal
