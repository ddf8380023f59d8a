// The words of prose, by the default word boundaries of Unicode's Standard Annex 29.
#pragma once

#include <string>
#include <string_view>

namespace crop::internal {

// Sets `word` to `text`, which is valid UTF-8: case folded, composed, and with a plain apostrophe
// for a curly one.
void fold_case(std::string_view text, std::string& word);

// Removes the first word from `text`, and puts it in `word`, folded. False if there is none.
//
// "don't", "3.14" and "a_b" are one word each, and a hyphen or a colon parts two. Each ideograph
// and each hiragana is a word, as telling more would take a dictionary.
bool take_prose_word(std::string_view& text, std::string& word);

}  // namespace crop::internal
