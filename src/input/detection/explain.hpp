// The last stage: says what was decided, as notes, warnings and questions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "input/detection/context.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal::detection {

inline constexpr std::string_view kAsTold = "the options say so";

// Throws AdvisedError with a command for each reading, the columns and the general form.
[[noreturn]] void ask(const Decision& decision, const Table& table,
                      const DetectionContext& context);
// The notes and warnings of a table that is read as `layout`, and what crop peek shows.
void explain(const Decision& decision, const Table& table, const FileLayout& layout,
             const DetectionContext& context);
// For crop peek, of a file that has no columns.
void explain_lines(std::string_view reason, const DetectionContext& context);

void warn_of(const Doubt& doubt, const DetectionContext& context);
// Tells the user that a line was taken for a "title" or a "header".
void note_skipped(std::string_view text, std::uint64_t line, std::string_view role,
                  const DetectionContext& context);

}  // namespace crop::internal::detection
