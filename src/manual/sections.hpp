// The parts of the templates in this folder that are made from the option definitions.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "manual/command.hpp"

namespace crop::internal {

using Commands = std::vector<CommandEntry>;

std::string man_synopsis(const Commands& commands);
std::string man_commands(const Commands& commands);
std::string man_examples(const Commands& commands);

std::string command_names(const Commands& commands);
std::string bash_options(const Commands& commands);
std::string bash_values(const Commands& commands);
std::string zsh_commands(const Commands& commands);
std::string zsh_options(const Commands& commands);

// Replaces every `from` by its `to`, one rule after another.
inline std::string replaced(
    std::string text, std::initializer_list<std::pair<std::string_view, std::string_view>> rules) {
  for (const auto& [from, to] : rules) {
    for (std::size_t at = text.find(from); at != std::string::npos;
         at = text.find(from, at + to.size())) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

}  // namespace crop::internal
