// The answers of all groups, end to end: in memory while there is room, and then on disk.
#pragma once

#include <memory>

#include "engine/finding.hpp"

namespace crop::internal {

class GroupedRows {
 public:
  GroupedRows(const Settings& settings, std::size_t memory);

  // `finding` is from whole rows.
  void add(std::string_view name, const Finding& finding);
  // For when there was no time for the other groups.
  void leave_out_the_rest();
  Finding finish() &&;

 private:
  class Records;

  std::shared_ptr<Records> records_;
  Finding all_;
};

}  // namespace crop::internal
