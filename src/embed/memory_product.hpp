// A product of compressed sparse matrices that are in memory, as a source of outer products.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "matrix/open_product.hpp"

namespace crop::internal {

// The columns of A (CSC), or the rows of B (CSR). It owns nothing.
struct SparseVectors {
  std::uint64_t count = 0;
  std::uint64_t length = 0;
  std::uint64_t entries = 0;
  bool is_wide = false;             // the next two are std::int64_t, and not std::int32_t
  const void* starts = nullptr;     // count + 1 places among the entries
  const void* positions = nullptr;  // from 0, and rising within a vector
  const double* values = nullptr;   // none is 0
  bool is_integer = false;
};

// A·B, or A·Aᵀ for one matrix. It throws Error for matrices that break the rules above.
std::unique_ptr<ProductSource> open_memory_product(const std::vector<SparseVectors>& matrices,
                                                   bool to_unit_length,
                                                   const SourceResources& resources,
                                                   std::size_t max_tile);

}  // namespace crop::internal
