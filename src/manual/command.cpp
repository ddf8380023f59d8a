#include "manual/command.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cctype>

#include "answer/measure.hpp"
#include "options/flags.hpp"

namespace crop::internal {
namespace {

OptionEntry entry_of(const CLI::Option& option) {
  OptionEntry entry{{},
                    option.get_items_expected_max() > 0 ? option.get_type_name() : "",
                    option.get_description(),
                    option.get_group()};
  for (const std::string& name : option.get_snames()) entry.spellings.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) entry.spellings.push_back("--" + name);
  return entry;
}

std::vector<std::string> examples_in(const std::string& footer) {
  std::vector<std::string> lines =
      CLI::detail::split(footer.substr(footer.find("Examples:")), '\n');
  lines.erase(lines.begin());
  for (std::string& line : lines) line.erase(0, line.find_first_not_of(' '));
  return lines;
}

CommandEntry entry_of(Subcommand subcommand) {
  Flags flags;
  const std::unique_ptr<CLI::App> app = define_options(subcommand, flags);
  const std::string& title = app->get_name();
  CommandEntry entry;
  entry.name = subcommand == Subcommand::kPairs ? "pairs" : title.substr(title.find(' ') + 1);
  entry.description = app->get_description();
  entry.examples = examples_in(app->get_footer());
  for (const CLI::Option* option : app->get_options()) {
    if (option->get_positional()) {
      entry.argument = option->get_name();
      entry.argument_help = option->get_description();
    } else if (!option->get_group().empty()) {  // CLI11's way to hide one
      entry.options.push_back(entry_of(*option));
    }
  }
  return entry;
}

}  // namespace

std::vector<std::string> OptionEntry::choices() const {
  // Capitals stand for something else, as in N|TIME.
  if (!value.empty() && std::islower(value.front()) != 0) return CLI::detail::split(value, '|');
  std::vector<std::string> words;
  const bool several = spellings.back() == "--measures";
  if (value != "MEASURE" && !several) return words;
  for (const Measure measure : kAllMeasures) words.emplace_back(name_of(measure));
  words.emplace_back(name_of(Measure::kP));
  if (several) words.emplace_back("counts");
  words.emplace_back(several ? "all" : name_of(Measure::kCount));
  return words;
}

std::vector<CommandEntry> list_commands() {
  std::vector<CommandEntry> commands;
  for (int each = 0; each <= static_cast<int>(Subcommand::kPeek); ++each) {
    commands.push_back(entry_of(static_cast<Subcommand>(each)));
  }
  return commands;
}

}  // namespace crop::internal
