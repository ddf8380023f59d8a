#include "input/grouping/row_thinner.hpp"

#include <algorithm>
#include <utility>

namespace crop::internal {

void RowThinner::add(std::string_view item, Instant time) {
  auto known = indices_.find(item);
  const bool is_new = known == indices_.end();
  if (is_new && indices_.size() < kItems) known = indices_.emplace(item, indices_.size()).first;
  last_ = known == indices_.end() ? kItems : known->second;
  if (last_ == items_.size())
    items_.emplace_back().name =
        last_ < kItems ? std::string_view(known->first) : std::string_view();

  Item& own = items_[last_];
  if (own.rows[0].time < time) own.rows = {Row{time}, own.rows[0]};
  if (is_new) own.rows[0].is_kept = false;
  bool shows_news = is_new;
  const Instant earliest = std::max(before(time, within_), kEarliest + 1);
  for (std::size_t index = 0; index < items_.size(); ++index) {
    Item& other = items_[index];
    Row& row = other.rows[is_directed_ && other.rows[0].time == time ? 1 : 0];
    if (row.time < earliest || index == last_ || own.has_followed[index]) continue;
    own.has_followed[index] = std::max(index, last_) < kItems;
    if (!is_directed_) other.has_followed[last_] = own.has_followed[index];
    keep(other.name, row);
    shows_news = true;
  }
  if (shows_news) keep(item, own.rows[0]);
}

void RowThinner::keep(std::string_view item, Row& row) {
  if (std::exchange(row.is_kept, true)) return;
  kept_.push_back({row.time, static_cast<std::uint32_t>(text_.size()),
                   static_cast<std::uint32_t>(item.size())});
  text_ += item;
}

void RowThinner::finish(const std::function<void(std::string_view, Instant)>& visit) {
  keep(items_[last_].name, items_[last_].rows[0]);
  std::ranges::stable_sort(kept_, {}, &Kept::time);
  for (const Kept& row : kept_) visit({&text_[row.offset], row.size}, row.time);
  *this = {within_, is_directed_};
}

}  // namespace crop::internal
