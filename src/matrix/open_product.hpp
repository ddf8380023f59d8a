// The way into this part: a product of Matrix Market files, as a source of outer products.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "items/basket_source.hpp"

namespace crop::internal {

struct ProductShape {
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  bool integer = false;  // both fields are integer or pattern, and nothing is scaled
};

struct ProductOptions {
  std::optional<std::string> encoding{};
  bool cosine = false;  // A's rows and B's columns are scaled to length 1
};

// Each basket is one outer product: the nonzeros of a column of A as row_item()s, then those of
// the same row of B as column_item()s, through BasketWriter::add_weighted(). Neither side is
// empty, and repeated coordinates are already summed. A basket that would have more than
// `max_basket` items comes as several, each a tile of the outer product.
class ProductSource : public BasketSource {
 public:
  // Known after the first fetch.
  virtual ProductShape shape() const = 0;
  // How many the baskets that were fetched are tiles of. Asked between fetches.
  virtual std::uint64_t outer_products() const = 0;
};

// A·B, or A·Aᵀ without `b_path`. "-" is standard input.
std::unique_ptr<ProductSource> open_product(const std::string& a_path,
                                            const std::optional<std::string>& b_path,
                                            const SourceResources& resources,
                                            std::size_t max_basket,
                                            const ProductOptions& options = {});

}  // namespace crop::internal
