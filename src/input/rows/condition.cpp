#include "input/rows/condition.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "input/rows/row.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

std::string_view without_quotes(std::string_view text) {
  text = trim(text);
  const bool quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

// Long ids differ in digits that a double does not hold.
std::strong_ordering compare_digits(std::string_view a, std::string_view b) {
  for (std::string_view* digits : {&a, &b}) {
    while (digits->starts_with('0')) digits->remove_prefix(1);
  }
  return a.size() != b.size() ? a.size() <=> b.size() : a <=> b;
}

}  // namespace

Condition::Condition(std::string_view text) {
  std::size_t begin = text.find_first_of("<>=");
  if (begin != std::string_view::npos && begin > 0 && text.substr(begin - 1, 2) == "!=") --begin;
  if (begin == std::string_view::npos || trim(text.substr(0, begin)).empty()) {
    throw UsageError(fmt::format(
        "--where takes a column, one of = != < <= > >=, and a value, all in quotes, as in "
        "--where 'quantity>0', not '{}'",
        text));
  }
  const std::string_view two = text.substr(begin, 2);
  const std::string_view sign = two.ends_with('=') || two == "<>" ? two : two.substr(0, 1);
  on_less_ = sign.starts_with('<') || sign == "!=";
  on_greater_ = sign.find('>') != std::string_view::npos || sign == "!=";
  on_equal_ = sign.ends_with('=') && sign != "!=";
  column_ = without_quotes(text.substr(0, begin));
  append_as_utf8(without_quotes(text.substr(begin + sign.size())), value_);
  number_ = number_in(value_);
  if (number_ && number_->value != number_->other_value) {
    throw UsageError(fmt::format("--where: '{}' can mean {} or {}; write one of those", value_,
                                 number_->value, number_->other_value));
  }
}

bool Condition::accepts(std::partial_ordering order) const {
  return std::is_lt(order) ? on_less_ : std::is_gt(order) ? on_greater_ : on_equal_;
}

Condition::Outcome Condition::test(std::string_view cell, const MissingValues& missing) const {
  if (number_ && is_digits(cell) && is_digits(value_)) {
    return {
        accepts(compare_digits(cell, value_)) && (on_less_ == on_greater_ || !missing.has(cell)),
        false};
  }
  const bool orders = on_less_ != on_greater_;
  const bool is_missing = cell.empty() || missing.has(cell);
  if (orders && (is_missing || missing.judge(cell) == MissingValues::Verdict::kDoubtful)) {
    return {false, false};
  }
  if (value_.empty()) return {is_missing == on_equal_, false};
  const std::optional<Number> number = number_ ? number_in(cell) : std::nullopt;
  if (!number) {
    const bool year_last = looks_like_date(cell) && !is_digits(cell.substr(0, 4)) &&
                           cell.substr(0, 3).find(':') == std::string_view::npos;
    return {accepts(cell <=> std::string_view(value_)), orders && (number_ || year_last)};
  }
  const bool holds = accepts(number->value <=> number_->value);
  if (holds != accepts(number->other_value <=> number_->value)) {
    throw RowError(
        fmt::format("{} can mean {} or {}, and --where depends on which; save the numbers "
                    "of column {} without commas",
                    excerpt(cell), number->value, number->other_value, excerpt(column_)));
  }
  return {holds, false};
}

}  // namespace crop::internal
