// Sorts a matrix's entries within a budget, through temporary files if need be.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "base/thread_pool.hpp"
#include "matrix/entry.hpp"
#include "matrix/header.hpp"

namespace crop::internal {

// Add all entries, finish, and then read them as often as needed.
class EntryStore : public EntrySource {
 public:
  // Adds the mirror images too, where the matrix has a symmetry.
  virtual void add(std::span<const Entry> entries, ThreadPool& pool) = 0;
  virtual void finish(ThreadPool& pool) = 0;
};

// With `transposing`, what is added has its vector and position the other way round.
// An entry takes 8 bytes if it has no value, else 16; or 24, if its indices need over 64 bits.
std::unique_ptr<EntryStore> make_entry_store(const MatrixHeader& header, Vectors vectors,
                                             bool transposing, std::size_t memory);

}  // namespace crop::internal
