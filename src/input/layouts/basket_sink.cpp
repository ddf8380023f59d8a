#include "input/layouts/basket_sink.hpp"

#include <algorithm>
#include <utility>

#include "items/marked_items.hpp"

namespace crop::internal {

void BasketSink::add(std::string_view item, std::optional<double> value) {
  is_open_ = true;
  if (item == kNoItem) return;
  const std::string_view name = unmarked(item);
  rules_.watch.see({&name, 1});
  if (holds_baskets_) {
    held_.append(item) += '\0';
    details_.push_back({value, time_.value_or(BasketTime()).time});
  } else if (rules_.survey == nullptr) {
    pass_on(item, value);
  }
}

void BasketSink::write_timed(std::span<const std::string_view> items, const BasketTime* times,
                             ItemId* ids, Ends ends) {
  if (!holds_back_) {
    rules_.watch.see(items);
    writer_.look_up(items, ids);
  }
  const auto* end = ends.data();
  for (std::size_t at = 0;; ++at) {
    for (; end != ends.data() + ends.size() && *end == at; ++end) end_basket();
    if (at == items.size()) return;
    set_time(times[at]);
    holds_back_ ? add(items[at]) : writer_.add_looked_up(items.subspan(at, 1), ids + at);
  }
}

void BasketSink::pass_on(std::string_view item, std::optional<double> value) {
  if (rules_.only && rules_.only->find(unmarked(item)).empty()) return writer_.add_gap();
  if (!rules_.has_kept_any) rules_.has_kept_any = true;
  value ? writer_.add_valued(item, *value) : writer_.add(item);
}

std::vector<std::string_view> BasketSink::held_items() const {
  std::vector<std::string_view> items;
  items.reserve(details_.size());
  for (std::size_t at = 0; at < held_.size(); at += items.back().size() + 1)
    items.emplace_back(&held_[at]);
  return items;
}

bool BasketSink::is_too_large() const {
  if (!rules_.most_items || details_.size() <= *rules_.most_items) return false;
  if (rules_.counts_repeats) return true;
  std::vector<std::string_view> items = held_items();
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  return items.size() > *rules_.most_items;
}

void BasketSink::end_basket() {
  if (!std::exchange(is_open_, false)) return writer_.end_basket();
  const bool is_surveyed = rules_.survey != nullptr;
  const bool is_old = rules_.start && time_ < rules_.start;
  const bool is_skipped = !is_old && is_too_large();
  if (is_skipped) {
    if (!is_surveyed) findings_.add(Oddity::kLargeBasket, 0);
    held_.clear();
    details_.clear();
    if (!rules_.keeps_empty) return;
  }
  if (is_old) {
    ++baskets_withheld_;
  } else if (is_surveyed) {
    ++baskets_withheld_;
    if (time_) surveyed_.push_back(*time_);
  } else {
    const Held* held = details_.data();
    for (const std::string_view item : held_items()) {
      writer_.set_time(held->time);
      pass_on(item, held++->value);
    }
    if (rules_.keeps_empty) writer_.add_gap();
    if (weight_) writer_.set_weight(*weight_);
    writer_.end_basket();
  }
  held_.clear();
  details_.clear();
}

void BasketSink::finish() {
  if (rules_.survey != nullptr) rules_.survey->see(baskets_withheld_, surveyed_);
}

}  // namespace crop::internal
