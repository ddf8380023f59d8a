// The command line's own definitions, as plain data for the manual and the completions.
#pragma once

#include <string>
#include <vector>

namespace crop::internal {

struct OptionEntry {
  std::vector<std::string> spellings;  // "-k", "--top"
  std::string value;                   // "N", "a|b|c"; empty for a flag
  std::string help;
  std::string group;

  bool takes_file() const { return value == "FILE"; }
  // The words that the value can be, where there is a list of them.
  std::vector<std::string> choices() const;

  bool operator==(const OptionEntry&) const = default;
};

struct CommandEntry {
  std::string name;
  std::string description;
  std::string argument;  // "FILE"
  std::string argument_help;
  std::vector<OptionEntry> options;
  std::vector<std::string> examples;
};

// The first is the one that needs no name.
std::vector<CommandEntry> list_commands();

}  // namespace crop::internal
