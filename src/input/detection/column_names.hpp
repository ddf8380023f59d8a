// What the name of a column says of its cells.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

namespace crop::internal::detection {

struct NameMeaning {
  enum class Topic { kNone, kBasket, kPerson, kItem, kAmount, kMeasure, kTime, kAttribute };

  Topic topic = Topic::kNone;  // of its last telling word: "order_item_price" is an amount
  bool is_id = false;          // "student_id", "Invoice No"
  bool is_bare = false;        // it has no other word than these two
  bool is_list = false;        // "tags", "basket", "item_set"
  bool is_weight = false;      // "count", "n"
  bool is_value = false;       // the same, or "rating" or "quantity"

  bool is_key() const { return topic == Topic::kBasket || topic == Topic::kPerson; }
  // "order", "user_id" or "id".
  bool names_basket() const { return is_bare && (is_key() || topic == Topic::kNone); }
  // The same, where no item could be called so.
  bool names_id() const { return is_id && names_basket(); }
  bool names_item() const { return is_bare && topic == Topic::kItem; }
};
using Topic = NameMeaning::Topic;

NameMeaning meaning_of(std::string_view name);

// "source" and "target", or "item_a" and "item_b".
bool name_ends_of_edge(std::string_view first, std::string_view second);
// "Item " of "Item 12".
std::string_view stem_of(std::string_view name);
// Where "Item 1", "Item 2", ... up to the last name start, or just "0", "1", ...
std::optional<std::size_t> first_numbered(std::span<const std::string_view> names);

// `words` has a space before and after each.
bool is_listed(std::string_view word, std::string_view words);

}  // namespace crop::internal::detection
