// The layouts whose lines are words between spaces, and what else such lines may be.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "input/detection/context.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal::detection {

using Lines = std::span<const std::string_view>;
// The first lines that are not blank, trimmed.
std::vector<std::string_view> sample_lines(std::string_view text);
// It is quick, to spare slower tests.
bool have_any_of(Lines lines, std::string_view bytes);
std::size_t count_words(std::string_view line);

// Whether, comments and a title aside, nearly all lines are numbers between spaces or `separator`.
bool are_numeric(Lines lines, char separator = ' ');
// Whether the words of a line above such numbers is a title, and not a basket with an odd item.
bool is_title_of_numbers(std::span<const std::string_view> words);

// A bag of words, SPMF, or what the options name. Throws Error for a file that is none of crop's.
std::optional<FileLayout> declared_line_layout(Lines lines, const TextChunk& sample,
                                               const DetectionContext& context);
FileLayout fimi_layout(Lines lines, const TextChunk& sample, const DetectionContext& context);

// Prose, a server's log, or an item a line: text that has no rows, whatever marks it has.
std::optional<Doubt> doubt_rows(Lines lines);
// Words that are not all items: ids or counts in front, padding, "index:value".
std::optional<Doubt> doubt_words(Lines lines, const InputOptions& options);

}  // namespace crop::internal::detection
