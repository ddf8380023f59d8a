// Guesses the code page of text that is neither UTF-8 nor Western.
#pragma once

#include <string>
#include <string_view>

namespace crop::internal {

// A name that iconv knows. Empty unless most of the text's lines that are not ASCII look like
// another script, and a code page fits them all. The text may end inside a character.
std::string guess_encoding(std::string_view text);

}  // namespace crop::internal
