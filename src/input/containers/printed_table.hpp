// A table as psql, sqlite3, DuckDB, MySQL, Spark or Markdown print it, with rules or boxes.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "input/containers/container.hpp"

namespace crop::internal {

// Which of the first lines of a text, trimmed where they stand, is the rule under such a table's
// header. Nothing if they are no such table.
std::optional<std::size_t> rule_under_header(std::span<const std::string_view> lines);

// For lines that have such a rule. Rules, and the line that counts the rows, are no rows.
std::shared_ptr<const Container> printed_table_container(std::span<const std::string_view> lines);

}  // namespace crop::internal
