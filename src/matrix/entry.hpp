// A nonzero on its way from a file to an outer product.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "matrix/header.hpp"

namespace crop::internal {

// An integer as it is, so that repeats add up exactly; a real as the bits of its double.
using Value = std::int64_t;

inline double real_of(Value value) { return std::bit_cast<double>(value); }
inline Value value_of(double real) { return real == 0 ? 0 : std::bit_cast<Value>(real); }
inline Value negated(Value value, Field field) {
  return field == Field::kReal ? value_of(-real_of(value)) : -value;
}

// What a matrix is taken apart into: A into columns, B into rows.
enum class Vectors { kColumns, kRows };

// Indices start at 1.
struct Entry {
  std::uint64_t vector;    // which column of A, or which row of B
  std::uint64_t position;  // where in it
  Value value;

  Entry transposed() const { return {position, vector, value}; }
};

// The entries of a matrix, by rising vector. Those of one vector come by rising position too, if
// there are more than VectorReader::sortable() of them.
class EntrySource {
 public:
  virtual ~EntrySource() = default;

  // The next few, which last until the next call. Empty at the end.
  virtual std::span<const Entry> next() = 0;
  virtual void rewind() = 0;
};

}  // namespace crop::internal
