// Sorts a matrix's entries as an EntryStore does, and scales them on the way, for cosines.
#pragma once

#include <string>

#include "matrix/entry_store.hpp"

namespace crop::internal {

// It gives `vectors` of real values, such that the vectors across them have length 1: so for the
// columns of A, its rows. One that is all zeros stays so. For the rest, see make_entry_store().
std::unique_ptr<EntryStore> make_unit_store(const MatrixHeader& header, Vectors vectors,
                                            bool transposing, std::size_t memory,
                                            std::string file_name);

}  // namespace crop::internal
