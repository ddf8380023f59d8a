// What the cells of a header say, and which columns the options mean.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "input/containers/table_sample.hpp"

namespace crop::internal {

// "order", "Invoice No", "transaction_id", "id".
bool names_basket(std::string_view cell);
// The same, where no item could be called so: "order_id", but not "order".
bool names_id(std::string_view cell);
// "product", "Items", "sku", "item_description".
bool names_item(std::string_view cell);
// "tags", "Items", "basket", "item_set": a name for several items.
bool names_list(std::string_view cell);
// "weight", "count", "n"; and for one item of a basket also "rating", "quantity" or "plays".
bool names_amount(std::string_view cell, bool of_item);
// "student_id", "Invoice No".
bool ends_as_id(std::string_view cell);
// "source" and "target", or "item_a" and "item_b".
bool name_ends_of_edge(std::string_view first, std::string_view second);
// Where "Item 1", "Item 2", ... up to the end of the row start, or just "0", "1", ...
std::optional<std::size_t> first_numbered_name(const SampleRow& row);

// What the last telling word of a name says: "order_item_price" is an amount.
enum class NameHint { kNone, kOrder, kPerson, kItem, kAmount, kTime, kAttribute };
NameHint hint_of(std::string_view cell);

}  // namespace crop::internal
