#include "options/flags.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "input/advice.hpp"
#include "input/text/lines.hpp"
#include "options/input_flags.hpp"
#include "options/job_flags.hpp"
#include "options/misspelling.hpp"
#include "options/option_group.hpp"

namespace crop::internal {
namespace {

// CLI11 gives meanings of its own to some texts: [a,b] is a list, {} an empty one, %% a separator,
// and --name= still awaits its value. A last byte that no argument can hold keeps them as typed.
constexpr char kShield = '\0';

std::string shielded(const CLI::App& app, std::string word) {
  bool is_at_risk = word.ends_with(']') || word == "{}" || word == "%%";
  if (word.starts_with("--") && word.ends_with('=')) {
    const CLI::Option* option = app.get_option_no_throw(word.substr(0, word.size() - 1));
    is_at_risk = option != nullptr && option->get_items_expected_max() > 0;
  }
  if (is_at_risk) word.push_back(kShield);
  return word;
}

Flags::Texts unshielded(Flags::Texts texts) {
  for (std::string& text : texts) std::erase(text, kShield);
  return texts;
}

// CLI11 compares each new option with all the others, which would be nearly half the instructions
// of a small run. So a run defines only the options that its words may name.
class Parser final : public CLI::App {
 public:
  using CLI::App::App;

  void keep_to(std::span<const char* const> words) {
    std::ranges::copy_if(words, std::back_inserter(dashed_),
                         [](const char* word) { return *word == '-'; });
    needs_all_ = is_named("-h,--help");
  }

  // `names` is "--top" or "-k,--top".
  static bool needs(const CLI::App& app, std::string_view names) {
    const auto& parser = static_cast<const Parser&>(app);
    return parser.needs_all_ || parser.is_named(names);
  }

 private:
  bool is_named(std::string_view names) const {
    const std::string_view long_name = names.substr(names.find("--"));
    return std::ranges::any_of(dashed_, [&](std::string_view word) {
      if (word.starts_with("--")) return word.starts_with(long_name);
      return long_name != names && word.find(names[1]) != std::string_view::npos;
    });
  }

  std::vector<std::string_view> dashed_;
  bool needs_all_ = true;
};

void add_option(CLI::App& app, const char* title, const char* names, const char* type,
                CLI::MultiOptionPolicy policy,
                const std::function<void(const CLI::results_t&)>& store, const char* help) {
  if (!Parser::needs(app, names)) return;
  const auto accept = [store](const CLI::results_t& texts) {
    store(unshielded(texts));
    return true;
  };
  app.add_option(names, accept, help)->type_name(type)->multi_option_policy(policy)->group(title);
}

struct Synopsis {
  const char* name;
  const char* description;
  const char* arguments;
  const char* arguments_help;
  const char* examples;
};

// By Subcommand.
constexpr std::array<Synopsis, 6> kSynopses{{
    {"pairs", "Find the pairs of items that occur together most: in orders, visits or text.",
     "FILE", "Files of baskets; none, or -, is standard input",
     "Examples:\n"
     "  crop baskets.dat -k 20\n"
     "  crop orders.csv --basket-column order --item-column product --rank-by lift\n"
     "  crop orders.csv --basket-column order --item-column product --fdr 5% -o pairs.xlsx\n"
     "  crop clicks.dat.gz --min-support 0.5% --memory 64M -o pairs.html\n"
     "  tail -f sessions.log | crop --every 5s --last 1h"},
    {"multiply", "Find the heaviest entries of A·B, or of A·Aᵀ, without holding the product.",
     "MATRIX", "A.mtx and, optionally, B.mtx, in Matrix Market format",
     "Examples:\n"
     "  crop multiply links.mtx links.mtx -k 20\n"
     "  crop multiply ratings.mtx --per-item 10 -o nearest.mtx"},
    {"stats", "Count baskets, items and pairs, and estimate the distinct pairs.", "FILE",
     "Files of baskets; none, or -, is standard input",
     "Examples:\n"
     "  crop stats baskets.dat --format json"},
    {"merge", "Merge sketches of different data, or all the shards of the same data.", "SKETCH",
     "Files written by --save",
     "Examples:\n"
     "  crop merge monday.crop tuesday.crop -k 20\n"
     "  crop merge shard-*.crop --save all.crop"},
    {"query", "Bound the count of any pair in a sketch.", "ARGUMENT",
     "A sketch and two items; without the items, a pair a line from standard input",
     "Examples:\n"
     "  crop query week.crop espresso croissant\n"
     "  cut -f 2,3 report.tsv | crop query week.crop"},
    {"peek", "Show how the start of a file is read, and the other ways to read it.", "FILE",
     "Files of baskets; none, or -, is standard input",
     "Examples:\n"
     "  crop peek orders.xlsx\n"
     "  crop peek films.csv --list-column genres"},
}};

// With the arguments, and no option yet.
std::unique_ptr<Parser> parser_of(Subcommand subcommand, Flags& flags) {
  const Synopsis& synopsis = kSynopses.at(static_cast<std::size_t>(subcommand));
  flags.subcommand = subcommand;
  auto app = std::make_unique<Parser>(
      synopsis.description,
      subcommand == Subcommand::kPairs ? "crop" : std::string("crop ") + synopsis.name);
  app->footer(synopsis.examples);
  app->set_version_flag("--version", "crop " CROP_VERSION, "Print the version and exit");
  const auto store = [&flags](const Flags::Texts& words) { flags.arguments = unshielded(words); };
  app->add_option_function<Flags::Texts>(synopsis.arguments, store, synopsis.arguments_help)
      ->type_name("");
  return app;
}

std::optional<Subcommand> subcommand_named(std::string_view name) {
  const auto* found = std::ranges::find(kSynopses, name, &Synopsis::name);
  if (found == kSynopses.end()) return std::nullopt;
  return static_cast<Subcommand>(found - kSynopses.begin());
}

// After an option, a command would be taken for a file that is missing.
void refuse_late_subcommand(const Flags& flags) {
  if (flags.arguments.empty()) return;
  const std::string& first = flags.arguments.front();
  if (subcommand_named(first) && access(first.c_str(), F_OK) != 0) {
    throw UsageError("the command goes before the options: crop " + first + " [OPTIONS] ...");
  }
}

// A slip in a command's name would be taken for a file that is missing too.
std::optional<Advice> command_meant(const Flags& flags) {
  if (flags.typed.empty() || access(flags.typed.front().c_str(), F_OK) == 0) return std::nullopt;
  const std::string word = lower_case(flags.typed.front());
  if (word == "help" || word == "version") return Advice{"did you mean", "crop --" + word};
  for (const Synopsis& synopsis : kSynopses) {
    if (!std::ranges::all_of(word, is_letter) || !is_within_one_slip(word, synopsis.name)) continue;
    Arguments words = flags.typed;
    words.front() = synopsis.name;
    return Adviser(words).with("did you mean", {});
  }
  return std::nullopt;
}

constexpr std::array kMostUsed{"--basket-column", "--item-column", "--top",   "--rank-by",
                               "--min-count",     "--fdr",         "--item",  "--per-item",
                               "--where",         "--output",      "--memory"};

constexpr std::string_view kOtherCommands = R"(
Other commands, each with its own --help:
  crop peek FILE                how a file is read, and the other ways to read it
  crop multiply A.mtx [B.mtx]   the heaviest entries of a sparse matrix product
  crop stats [FILE...]          baskets, items, pairs and distinct pairs
  crop merge SKETCH...          one report, or one sketch, from several
  crop query SKETCH [A B]       bounds for any pair
)";

// Examples and the options that most people need come first. This uses the app up.
std::string help_of(CLI::App& app, Subcommand subcommand) {
  const CLI::Formatter formatter;
  const Synopsis& synopsis = kSynopses.at(static_cast<std::size_t>(subcommand));
  std::string help = fmt::format("{}\nUsage: {} [OPTIONS] [{}...]\n\n{}\n", synopsis.description,
                                 app.get_name(), synopsis.arguments, synopsis.examples);
  help += formatter.make_positionals(&app);
  if (subcommand == Subcommand::kPairs) {
    std::vector<const CLI::Option*> options;
    options.reserve(kMostUsed.size());
    for (const char* name : kMostUsed) options.push_back(app.get_option(name));
    help += formatter.make_group("Most used", false, options);
    for (const char* name : kMostUsed) app.get_option(name)->group("");  // which hides it below
    help += kOtherCommands;
  }
  help += formatter.make_groups(&app, CLI::AppFormatMode::Normal);
  for (std::size_t at = 0; (at = help.find("\n\n\n", at)) != std::string::npos;) help.erase(at, 1);
  help.erase(help.find_last_not_of('\n') + 1);
  return help + "\n";
}

std::vector<Setting> settings_given(const CLI::App& app) {
  constexpr std::size_t kMostOfOneOption = 20;
  std::vector<Setting> settings;
  for (const CLI::Option* option : app.get_options()) {
    if (option->count() == 0 || option->get_positional() ||
        !shapes_answer(option->get_name(), option->get_group()))
      continue;
    const auto add = [&](std::string value) {
      std::erase(value, kShield);
      settings.push_back({option->get_name(),
                          option->get_type_name() == "FILE" ? without_folder(value) : value,
                          option->get_description()});
    };
    const CLI::results_t& values = option->results();
    if (option->get_items_expected_max() == 0) {
      if (option->as<bool>()) add("");
    } else if (option->get_multi_option_policy() != CLI::MultiOptionPolicy::TakeAll) {
      add(values.back());
    } else {
      const std::size_t shown = std::min(values.size(), kMostOfOneOption);
      std::for_each_n(values.begin(), shown, add);
      if (shown < values.size()) add(fmt::format("and {} more", values.size() - shown));
    }
  }
  return settings;
}

}  // namespace

void OptionGroup::flag(const char* names, bool& value, const char* help) {
  if (Parser::needs(app_, names)) app_.add_flag(names, value, help)->group(title_);
}

void OptionGroup::text(const char* names, const char* type, Flags::Text& value, const char* help) {
  const auto store = [&value](const CLI::results_t& texts) { value = texts.back(); };
  add_option(app_, title_, names, type, CLI::MultiOptionPolicy::TakeLast, store, help);
}

void OptionGroup::texts(const char* names, const char* type, Flags::Texts& values,
                        const char* help) {
  const auto store = [&values](const CLI::results_t& texts) { values = texts; };
  add_option(app_, title_, names, type, CLI::MultiOptionPolicy::TakeAll, store, help);
}

std::unique_ptr<CLI::App> define_options(Subcommand subcommand, Flags& flags) {
  std::unique_ptr<Parser> app = parser_of(subcommand, flags);
  define_job(*app, flags);
  return app;
}

std::vector<OptionShape> options_of(Subcommand subcommand) {
  Flags flags;
  const std::unique_ptr<CLI::App> app = define_options(subcommand, flags);
  std::vector<OptionShape> shapes;
  for (const CLI::Option* option : app->get_options()) {
    if (option->get_positional() || option == app->get_help_ptr() ||
        option == app->get_version_ptr()) {
      continue;
    }
    shapes.push_back({option->get_lnames().front(),
                      option->get_items_expected_max() > 0 ? option->get_type_name() : "",
                      option->get_multi_option_policy() == CLI::MultiOptionPolicy::TakeAll,
                      option->get_group()});
  }
  return shapes;
}

ParsedFlags parse_flags(int argc, const char* const* argv) {
  const std::optional<Subcommand> named = subcommand_named(argc > 1 ? argv[1] : "");
  ParsedFlags parsed;
  // What crop peek suggests is a count.
  const int first_typed = named.value_or(Subcommand::kPairs) == Subcommand::kPeek ? 2 : 1;
  if (argc > first_typed) parsed.flags.typed = Flags::Texts(argv + first_typed, argv + argc);
  if (named) {
    --argc;
    ++argv;
  }
  const std::unique_ptr<Parser> app = parser_of(named.value_or(Subcommand::kPairs), parsed.flags);
  app->keep_to({argv, argv + argc});
  define_job(*app, parsed.flags);
  std::vector<std::string> words;  // the last first, as CLI11 takes them
  for (int i = argc - 1; i > 0; --i) words.push_back(shielded(*app, argv[i]));
  const std::optional<Advice> meant = named ? std::nullopt : command_meant(parsed.flags);
  const auto unknown = [&] { return parsed.flags.typed.front() + ": no such file or command"; };
  try {
    app->parse(words);
    if (meant) throw AdvisedError(unknown(), {*meant});
    if (!named) refuse_late_subcommand(parsed.flags);
    parsed.flags.settings = settings_given(*app);
    resolve_names(parsed.flags);
  } catch (const CLI::CallForHelp&) {
    parsed.notice = help_of(*app, parsed.flags.subcommand);
  } catch (const CLI::CallForVersion& version) {
    parsed.notice = std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    if (meant) throw UsageError(advised(unknown(), *meant));
    throw UsageError(std::string(error.what()) + "; see " + app->get_name() + " --help");
  }
  return parsed;
}

}  // namespace crop::internal
