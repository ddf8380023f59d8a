#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "manual/sections.hpp"

namespace crop::internal {
namespace {

// The leading \& keeps a line from being taken for a request. Not every device has the last two.
std::string roff(const std::string& text) {
  return "\\&" +
         replaced(text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"·", "*"}, {"ᵀ", "\\(haT"}});
}

std::string bold(const std::string& text) { return "\\fB" + roff(text) + "\\fR"; }

std::string describe(const OptionEntry& option) {
  std::vector<std::string> names(option.spellings.size());
  std::ranges::transform(option.spellings, names.begin(), bold);
  return fmt::format(".TP\n{}{}\n{}.\n", fmt::join(names, ", "),
                     option.value.empty() ? "" : " \\fI" + roff(option.value) + "\\fR",
                     roff(option.help));
}

// An option that the first command has described is only named.
std::string describe(const CommandEntry& command, const CommandEntry& first) {
  const bool is_first = &command == &first;
  std::string heading = command.name;
  for (char& letter : heading) letter = static_cast<char>(std::toupper(letter));
  std::string text =
      fmt::format(".SH CROP {}\n{}\n.TP\n\\fI{}\\fR\n{}.\n", heading, roff(command.description),
                  command.argument, roff(command.argument_help));
  std::vector<std::string> shared;
  std::string group = command.options.front().group;
  for (const OptionEntry& option : command.options) {
    if (!is_first && std::ranges::count(first.options, option) > 0) {
      shared.push_back(bold(option.spellings.back()));
      continue;
    }
    if (is_first && std::exchange(group, option.group) != option.group) {
      text += ".SS " + roff(group) + "\n";
    }
    text += describe(option);
  }
  if (!shared.empty()) {
    text +=
        fmt::format(".PP\nAs for \\fBcrop {}\\fR:\n{}.\n", first.name, fmt::join(shared, ",\n"));
  }
  return text;
}

}  // namespace

std::string man_synopsis(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    const std::string name =
        &command == &commands.front() ? "[" + bold(command.name) + "]" : bold(command.name);
    text += fmt::format("\\fBcrop\\fR {} [\\fIOPTION\\fR...] [\\fI{}\\fR...]\n.br\n", name,
                        command.argument);
  }
  return text;
}

std::string man_commands(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) text += describe(command, commands.front());
  return text;
}

std::string man_examples(const Commands& commands) {
  std::string text;
  for (const CommandEntry& command : commands) {
    for (const std::string& example : command.examples) text += roff(example) + "\n.br\n";
  }
  return text;
}

}  // namespace crop::internal
