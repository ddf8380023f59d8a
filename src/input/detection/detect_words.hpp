// The layouts whose lines are words between spaces: fimi and bow.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "input/detection/detect.hpp"

namespace crop::internal {

// The first lines of a sample that are not blank, trimmed.
using SampleLines = std::vector<std::string_view>;
SampleLines sample_lines(std::string_view text);
// Whether any of the lines has any of the bytes. It is quick, to spare slower tests.
bool have_any_of(std::span<const std::string_view> lines, std::string_view bytes);

// Whether, comments and a title aside, nearly all lines are numbers between spaces or `delimiter`.
bool are_numeric(const SampleLines& lines, char delimiter = ' ');
bool is_spmf(const SampleLines& lines);
SpmfDialect spmf_dialect(const SampleLines& lines);
// Whether words between spaces may form columns: a quick test, before a slow one.
bool may_be_spaced_table(const SampleLines& lines);

FileLayout fimi_layout(const SampleLines& lines, const Evidence& evidence);
// Nothing if the lines do not look like a bag of words; an Error if the options say they are one.
std::optional<FileLayout> bow_layout(const SampleLines& lines, const Evidence& evidence);

}  // namespace crop::internal
