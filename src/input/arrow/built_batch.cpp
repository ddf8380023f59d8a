#include "input/arrow/built_batch.hpp"

#include <utility>

namespace crop::internal {

void ColumnBuilder::add(std::string_view text) {
  if (!std::exchange(has_text_, true)) {
    for (const std::int64_t number : std::exchange(numbers_, {0})) {
      text_ += std::to_string(number);
      numbers_.push_back(static_cast<std::int64_t>(text_.size()));
    }
  }
  numbers_.push_back(static_cast<std::int64_t>(text_.append(text).size()));
}

void ColumnBuilder::add_null() {
  validity_.resize(values() / 8 + 1, UINT8_MAX);
  validity_.back() &= ~(1U << values() % 8);
  numbers_.push_back(has_text_ ? numbers_.back() : 0);
}

ArrowColumn ColumnBuilder::as_values() {
  if (!validity_.empty()) validity_.resize(values() / 8 + 1, UINT8_MAX);
  text_buffer_ = text_.data();
  return {.kind = has_text_ ? ArrowColumn::Kind::kText : ArrowColumn::Kind::kInteger,
          .values = numbers_.data(),
          .width = sizeof(std::int64_t),
          .length = static_cast<std::int64_t>(values()),
          .validity = validity_.empty() ? nullptr : validity_.data(),
          .data = &text_buffer_,
          .had_numbers = has_numbers_};
}

ArrowColumn ColumnBuilder::as_lists() {
  return {.kind = ArrowColumn::Kind::kList,
          .values = row_ends_.data(),
          .width = sizeof(std::int64_t),
          .length = static_cast<std::int64_t>(rows()),
          .inner = std::make_shared<ArrowColumn>(as_values())};
}

ArrowBatch batch_of_baskets(ArrowColumn lists, std::shared_ptr<const void> owner) {
  const std::int64_t rows = lists.length;
  return {rows, {{"items", 0, std::move(lists)}}, true, std::move(owner)};
}

}  // namespace crop::internal
