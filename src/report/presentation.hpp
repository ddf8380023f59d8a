// What the page and the workbook share: a report as it is put to someone who has not seen the
// manual.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/columns.hpp"

namespace crop::internal {

// The name of the column that the rows are ranked by; "count" stands for `lower` and `upper`.
std::string ranking_name(const Report& report);

std::string title_of(const Report& report);

// Report::source, with no folder in it.
std::string source_of(const Report& report);

// Of a column, or of "count". Empty for those that only bound or reverse another.
std::string meaning_of(std::string_view name, const Report& report);

// Puts b first in each row that was ranked by its measure of b -> a.
Report turned_as_ranked(Report report, const std::vector<Column>& columns);

}  // namespace crop::internal
