#include <fmt/format.h>
#include <fmt/ranges.h>

#include "manual/sections.hpp"

namespace crop::internal {
namespace {

std::string quoted(const std::string& text) { return "'" + replaced(text, {{"'", "'\\''"}}) + "'"; }

std::string bash_action(const OptionEntry& option) {
  if (option.takes_file()) return "files=true";
  return fmt::format("words='{}'", fmt::join(option.choices(), " "));
}

// In the syntax of _arguments. An option with a value may be repeated.
std::string zsh_spec(const OptionEntry& option, const std::string& spelling) {
  const std::string help = replaced(option.help, {{"\\", "\\\\"}, {"[", "\\["}, {"]", "\\]"}});
  if (option.value.empty()) return fmt::format("{}[{}]", spelling, help);
  const std::vector<std::string> choices = option.choices();
  const std::string action = option.takes_file() ? "_files"
                             : choices.empty()   ? " "
                                                 : fmt::format("({})", fmt::join(choices, " "));
  return fmt::format("*{}{}[{}]:{}:{}", spelling, spelling.starts_with("--") ? '=' : '+', help,
                     replaced(option.value, {{":", "\\:"}}), action);
}

}  // namespace

std::string command_names(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) text += (text.empty() ? "" : " ") + command.name;
  return text;
}

std::string bash_options(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    std::vector<std::string> names;
    for (const OptionEntry& option : command.options) names.push_back(option.spellings.back());
    text += fmt::format("    {}:*) words='{}' ;;\n", command.name, fmt::join(names, " "));
  }
  return text;
}

std::string bash_values(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    for (const OptionEntry& option : command.options) {
      if (option.value.empty()) continue;
      text +=
          fmt::format("    {}:{}) {} ;;\n", command.name,
                      fmt::join(option.spellings, " | " + command.name + ":"), bash_action(option));
    }
  }
  return text;
}

std::string zsh_commands(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    text += "  " + quoted(command.name + ":" + command.description) + "\n";
  }
  return text;
}

std::string zsh_options(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    text += "  " + command.name + ") specs=(\n";
    for (const OptionEntry& option : command.options) {
      for (const std::string& spelling : option.spellings) {
        text += "    " + quoted(zsh_spec(option, spelling)) + "\n";
      }
    }
    text += "  ) ;;\n";
  }
  return text;
}

}  // namespace crop::internal
