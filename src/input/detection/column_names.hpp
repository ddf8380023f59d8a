// What the cells of a header say, and which columns the options mean.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "input/detection/table_sample.hpp"

namespace crop::internal {

// "order", "Invoice No", "transaction_id", "id".
bool names_basket(std::string_view cell);
// The same, where no item could be called so: "order_id", but not "order".
bool names_id(std::string_view cell);
// "product", "Items", "sku", "item_description".
bool names_item(std::string_view cell);
// "Item 1", "Item 2", ... up to the end of the row, or just "0", "1", ...
bool ends_in_numbered_names(const SampleRow& row);

// The column of that name, or else of one that differs only in case, spaces and punctuation.
std::optional<std::size_t> find_column(const SampleRow& header, std::string_view name);
// "order_id, product", cut short if there are many.
std::string list_columns(const SampleRow& header);

}  // namespace crop::internal
