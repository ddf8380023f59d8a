// What made a report, for the formats that a person reads.
#pragma once

#include <string>
#include <string_view>

namespace crop::internal {

// An option that shaped the answer, as it was typed. A flag has no value.
struct Setting {
  std::string option;
  std::string value;
  std::string help;
};

// A report is sent on, and a folder says more of its maker than of its data.
inline std::string without_folder(std::string_view path) {
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  return std::string(path.substr(path.rfind('/') + 1));
}

}  // namespace crop::internal
