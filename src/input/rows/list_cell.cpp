#include "input/rows/list_cell.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/rows/row.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

bool is_numbers_or_quoted(std::string_view body) {
  return quoted_size(body) > 0 || body.find_first_not_of("0123456789.- \n") == std::string::npos;
}

// NumPy puts only spaces between the elements.
char separator_of_body(std::string_view body, std::optional<char> given) {
  const std::string_view after_first = body.substr(quoted_size(body));
  if (is_numbers_or_quoted(body)) {
    const std::string_view next = trim(after_first);
    return next.empty() || quoted_size(next) > 0 || is_digit(next.front()) ? ' '
           : next.front() == given                                         ? *given
                                                                           : ',';
  }
  const bool has_comma = body.find(',') != std::string_view::npos;
  if (given && (!has_comma || (*given != ' ' && body.find(*given) != std::string::npos)))
    return *given;
  return has_comma ? ',' : body.find(';') != std::string_view::npos ? ';' : '|';
}

}  // namespace

std::optional<std::string_view> list_body(std::string_view cell) {
  if (cell.empty() || std::string_view("]})").find(cell.back()) == std::string_view::npos) {
    return std::nullopt;
  }
  if (cell == "character(0)") return "";
  bool is_call = false;
  for (const std::string_view name :
       {"c(", "list(", "set(", "frozenset(", "array(", "Array(", "ArrayBuffer(", "ArraySeq(",
        "List(", "Set(", "Vector(", "WrappedArray("}) {
    if (!cell.starts_with(name)) continue;
    cell.remove_prefix(name.size() - 1);
    is_call = true;
  }
  if (bracketed_size(cell) != cell.size()) return std::nullopt;
  const std::string_view body = trim(cell.substr(1, cell.size() - 2));
  // "(untitled)" is a name.
  const bool is_list = cell.front() != '(' || is_call || body.empty() || quoted_size(body) > 0 ||
                       body.find(',') != std::string_view::npos;
  return is_list ? std::optional(body) : std::nullopt;
}

std::string_view without_quantity(std::string_view item) {
  constexpr std::string_view kDigits = "0123456789";
  const std::string_view after =
      item.substr(std::min(item.find_first_not_of(kDigits), item.size()));
  const std::string_view before = item.substr(0, item.find_last_not_of(kDigits) + 1);
  for (const std::string_view times : {"×", " ×", "x ", " x "}) {
    if (after != item && after.starts_with(times) && after != times)
      return trim(after.substr(times.size()));
  }
  for (const std::string_view times : {"×", "× ", " x", " x "}) {
    if (before != item && before.ends_with(times) && before != times)
      return trim(before.substr(0, before.size() - times.size()));
  }
  return item;
}

// NOLINTNEXTLINE(misc-no-recursion): once
void ListSplitter::split(std::string_view cell, const ListStyle& style, const Visit& visit) {
  if (style.has_quantities)
    return split(cell, {style.separator},
                 [&](std::string_view item) { visit(without_quantity(item)); });
  std::optional<char> separator = style.separator;
  if (const auto body = list_body(cell)) return split_body(*body, separator, 0, visit);
  for (const char usual : kListSeparators) {
    if (!separator && cell.find(usual) != std::string_view::npos) separator = usual;
  }
  const char chosen = separator.value_or(',');
  for (const Piece& piece : splitters_.front().split(cell, {{&chosen, 1}})) {
    if (!piece.text.empty()) visit(piece.text);
  }
}

// NOLINTNEXTLINE(misc-no-recursion): to kDeepest
void ListSplitter::split_body(std::string_view body, std::optional<char> separator,
                              std::size_t depth, const Visit& visit) {
  if (depth == kDeepest)
    throw RowError(fmt::format("a list is nested more than {} deep", kDeepest));
  if (const std::size_t key = quoted_size(body);
      key > 0 && trim(body.substr(key)).starts_with(':')) {
    throw RowError(fmt::format(
        "the list holds a record, {}, and not items; save the table as JSON, where a column "
        "like list[].name reaches into records",
        excerpt(body)));
  }
  const char chosen = separator_of_body(body, separator);
  for (const Piece& piece : splitters_.at(depth).split(body, {{&chosen, 1}, true})) {
    const auto inner = piece.was_quoted ? std::nullopt : list_body(piece.text);
    const bool is_null = !piece.was_quoted && (piece.text == "None" || piece.text == "null");
    if (inner) {
      split_body(*inner, separator, depth + 1, visit);
    } else if (!piece.text.empty() && !is_null) {
      visit(piece.text);
    }
  }
}

}  // namespace crop::internal
