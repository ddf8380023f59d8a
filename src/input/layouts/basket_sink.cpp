#include "input/layouts/basket_sink.hpp"

#include <algorithm>

namespace crop::internal {

void BasketSink::add(std::string_view item, std::optional<double> value) {
  rules_.watch.see({&item, 1});
  if (!rules_.most_items) return pass_on(item, value);
  held_.append(item) += '\0';
  values_.push_back(value);
}

void BasketSink::pass_on(std::string_view item, std::optional<double> value) {
  if (rules_.only && rules_.only->find(item).empty()) return writer_.add_gap();
  if (!rules_.has_kept_any) rules_.has_kept_any = true;
  value ? writer_.add_valued(item, *value) : writer_.add(item);
}

bool BasketSink::is_too_large(std::vector<std::string_view> items) const {
  if (rules_.counts_repeats) return true;
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  return items.size() > *rules_.most_items;
}

void BasketSink::end_basket() {
  std::vector<std::string_view> items;
  items.reserve(values_.size());
  for (std::size_t at = 0; at < held_.size(); at += items.back().size() + 1)
    items.emplace_back(&held_[at]);
  if (rules_.most_items && items.size() > *rules_.most_items && is_too_large(items)) {
    findings_.add(Oddity::kLargeBasket, 0);
    items.clear();
  }
  for (std::size_t at = 0; at < items.size(); ++at) pass_on(items[at], values_[at]);
  held_.clear();
  values_.clear();
  if (weight_) writer_.set_weight(*weight_);
  writer_.end_basket();
}

}  // namespace crop::internal
