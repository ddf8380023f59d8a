// The lines of a Matrix Market file that follow its header.
#pragma once

#include <cstddef>

#include "input/text/text_chunk.hpp"
#include "matrix/entry.hpp"
#include "matrix/header.hpp"

namespace crop::internal {

// Writes an entry, with its column as the vector, for each line that is neither blank nor a
// comment, and returns their number. Those of an array get their values alone. Throws Error.
std::size_t parse_entries(const TextChunk& chunk, const MatrixHeader& header, Entry* entries);

// Where in the chunk the entry with this index starts. For messages.
const char* find_entry(const TextChunk& chunk, std::size_t index);

}  // namespace crop::internal
