#include "options/flags.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "input/advice.hpp"
#include "input/text/lines.hpp"
#include "options/input_flags.hpp"
#include "options/misspelling.hpp"
#include "options/option_group.hpp"

namespace crop::internal {
namespace {

constexpr const char* kRunGroup = "How to run";
constexpr const char* kOutputGroup = "Output";
constexpr const char* kStreamsGroup = "Streams and sketches";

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

CLI::Option* add_option(CLI::App& app, const char* title, const char* names, const char* type,
                        const std::function<void(const CLI::results_t&)>& store, const char* help) {
  const auto accept = [store](const CLI::results_t& texts) {
    store(unshielded(texts));
    return true;
  };
  return app.add_option(names, accept, help)->type_name(type)->take_all()->group(title);
}

void define_question(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "What to report");
  group.text("-k,--top", "N", flags.top,
             "Rows to report (100; all with a threshold or --per-item)");
  if (flags.subcommand == Subcommand::kMultiply) {
    group.text("--min-value", "X", flags.min_value, "Every entry of at least this magnitude");
    group.text("--per-item", "N", flags.per_item, "Each row's N heaviest entries");
    group.flag("--grouped", flags.grouped, "With --per-item: keep each row's entries together");
    group.flag("--no-diagonal", flags.no_diagonal, "Leave out the entries (i, i)");
    group.flag("--upper-triangle", flags.upper_triangle, "Keep only the entries (i, j) with i < j");
    group.flag("--cosine", flags.cosine, "Scale A's rows and B's columns to length 1");
    return;
  }
  group.text("--min-count", "N", flags.min_count, "Every pair in at least N baskets");
  group.text("--min-support", "SHARE", flags.min_support,
             "Every pair in at least this share of them: 0.14 or 14%");
  group.text("--min-confidence", "SHARE", flags.min_confidence,
             "Every pair of at least this confidence: 0.6 or 60%");
  group.text("--min-lift", "X", flags.min_lift, "Every pair of at least this lift");
  if (flags.subcommand == Subcommand::kPairs) {
    group.text("--min-value", "X", flags.min_value,
               "With --value-column: every pair of at least this magnitude");
  }
  group.texts("--measures", "LIST", flags.measures,
              "Add any of support, confidence, lift, jaccard, cosine, leverage, pmi, dice, npmi, "
              "llr, conviction; or all. Also counts and p");
  group.text("--rank-by", "MEASURE", flags.rank_by,
             "Rank all pairs by a measure (--min-count is 5 unless given; 1 for support and p)");
  group.text("--per-item", "N", flags.per_item, "Each item's N best partners");
  group.flag("--grouped", flags.grouped, "With --per-item: keep each item's rows together");
  group.texts("--item", "NAME", flags.focus,
              "Count only the pairs with this item; may be repeated");
  group.texts("--exclude", "NAME", flags.excluded, "Leave this item out; may be repeated");
  if (flags.subcommand == Subcommand::kMerge) define_exclude_file(group, flags);
}

void define_pairing(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "What to count");
  group.text("--window", "N", flags.window, "Count each two places that are at most N apart");
  group.flag("--directed", flags.directed, "item_a came before item_b");
  group.text("--order-column", "COLUMN", flags.order_column,
             "Long format: the order within a basket (that of the rows)");
  group.text("--weight-column", "COLUMN", flags.weight_column,
             "A whole number: the basket stands for that many");
  group.text("--value-column", "COLUMN", flags.value_column,
             "Long format: a rating or quantity; a pair sums the products of its two");
}

void define_time(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "Time");
  group.texts("--time-column", "COLUMNS", flags.time_columns,
              "The row's time, which is also its order; or a date and a time of day");
  group.text("--session-gap", "TIME", flags.session_gap,
             "Cut a basket wherever two rows are further apart than 30m, say");
  if (flags.subcommand != Subcommand::kPairs) return;
  group.text("--within", "TIME", flags.within, "Count only items that come at most 5m apart, say");
  group.text("--last", "N|TIME", flags.last, "Report only the last N baskets, or the last 1h");
}

void define_chance(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "More than chance");
  group.text("--max-p", "SHARE", flags.max_p,
             "Every pair whose p, by Fisher's exact test, is at most this");
  if (flags.subcommand == Subcommand::kPairs) {
    group.text("--fdr", "SHARE", flags.fdr,
               "Every pair that passes at this false discovery rate: 0.05 or 5%");
    group.flag("--negative", flags.negative,
               "Pairs that meet less often than chance would have it");
  }
  group.text("--population", "N|all", flags.population,
             "The baskets that measures divide by, empty ones too");
}

void define_groups(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "Groups");
  group.text("--by", "COLUMN", flags.by, "Answer the question for each value of this column");
  group.text("--by-period", "day|week|month|year", flags.by_period,
             "The same for each period of the time column");
  group.flag("--across", flags.across,
             "With two item columns: item_a is from the first, and item_b from the second");
}

void define_run(CLI::App& app, Flags& flags) {
  OptionGroup group(app, kRunGroup);
  const bool counts =
      flags.subcommand != Subcommand::kQuery && flags.subcommand != Subcommand::kPeek;
  if (counts) group.text("-j,--workers", "N", flags.workers, "Worker processes (one a core)");
  group.text("-m,--memory", "SIZE", flags.memory,
             "Memory for the whole run (512M, or less in a small container; at least 4M)");
  if (!counts || flags.subcommand == Subcommand::kMerge) return;
  group.text("--seed", "N", flags.seed, "Seed of the hash function (0)");
  if (flags.subcommand == Subcommand::kStats) {
    group.flag("--parse-only", flags.parse_only, "Only read the input, to time the reader");
    return;
  }
  group.flag("--one-pass", flags.one_pass, "Read once and report bounds (the default for a pipe)");
  group.flag("--exact", flags.exact,
             "Read again until the answer is proved (the default for files)");
  group.text("--shard", "I/N", flags.shard, "Count only the I-th of N disjoint sets of pairs");
}

void define_output(CLI::App& app, Flags& flags) {
  OptionGroup group(app, kOutputGroup);
  const bool is_report = makes_report(flags.subcommand);
  const char* formats = flags.subcommand == Subcommand::kMultiply ? "table|tsv|csv|json|html|mtx"
                        : is_report                               ? "table|tsv|csv|json|html"
                                                                  : "table|tsv|csv|json";
  group.text("--format", formats, flags.format,
             flags.subcommand == Subcommand::kQuery
                 ? "Format of the output (tsv)"
                 : "Format of the output (table on a terminal, else tsv)");
  group.text("-o,--output", "FILE", flags.output,
             is_report ? "Write to this file, in the format of its name: .xlsx, .html, .csv.gz, ..."
                       : "Write to this file, in the format of its name: .csv, .json.gz, ...");
  group.flag("-q,--quiet", flags.quiet, "Print nothing but errors on standard error");
  group.flag("-v,--verbose", flags.verbose, "Log each pass and round");
  if (is_report)
    group.flag("--stats", flags.stats, "Add load per worker, time per stage and peak memory");
}

void define_streams(CLI::App& app, Flags& flags) {
  OptionGroup group(app, kStreamsGroup);
  group.text("--save", "FILE", flags.save, "Save a sketch to merge, query or resume");
  if (flags.subcommand == Subcommand::kMerge) return;
  group.text("--resume", "FILE", flags.resume, "Start from a saved sketch");
  group.text("--every", "N|TIME", flags.every,
             "Report every N baskets, or every 5s, 500ms, 2m or 1h");
}

void define_classic(CLI::App& app, Flags& flags) {
  OptionGroup group(app, "The paper's algorithm");
  group.flag("--classic", flags.classic, "CRoP as published: one pass, one update a pair");
  group.text("--buckets", "N", flags.buckets, "Buckets (up to 1048576, as --memory allows)");
  group.text("--slots", "N", flags.slots, "Space-Saving slots a bucket, 1 to 64 (2)");
  group.text("--repeats", "N", flags.repeats, "Independent instances that vote (1)");
  group.text("--estimator", "space-saving|count-sketch", flags.estimator,
             "count-sketch adds an unbiased estimate");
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

// How a run is carried out, and where its results go, changes no row's meaning.
bool shapes_answer(const CLI::Option& option) {
  const std::string& group = option.get_group();
  return !option.get_positional() && group != kOutputGroup && group != kStreamsGroup &&
         (group != kRunGroup || option.check_lname("shard"));
}

std::vector<Setting> settings_given(const CLI::App& app) {
  constexpr std::size_t kMostOfOneOption = 20;
  std::vector<Setting> settings;
  for (const CLI::Option* option : app.get_options()) {
    if (option->count() == 0 || !shapes_answer(*option)) continue;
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
  app_.add_flag(names, value, help)->group(title_);
}

void OptionGroup::text(const char* names, const char* type, Flags::Text& value, const char* help) {
  const auto store = [&value](const CLI::results_t& texts) { value = texts.back(); };
  add_option(app_, title_, names, type, store, help)->take_last();
}

void OptionGroup::texts(const char* names, const char* type, Flags::Texts& values,
                        const char* help) {
  const auto store = [&values](const CLI::results_t& texts) { values = texts; };
  add_option(app_, title_, names, type, store, help);
}

std::unique_ptr<CLI::App> define_options(Subcommand subcommand, Flags& flags) {
  const Synopsis& synopsis = kSynopses.at(static_cast<std::size_t>(subcommand));
  const bool pairs = subcommand == Subcommand::kPairs;
  const bool multiply = subcommand == Subcommand::kMultiply;
  const bool merge = subcommand == Subcommand::kMerge;
  flags.subcommand = subcommand;
  auto app = std::make_unique<CLI::App>(synopsis.description,
                                        pairs ? "crop" : std::string("crop ") + synopsis.name);
  app->footer(synopsis.examples);
  app->set_version_flag("--version", "crop " CROP_VERSION, "Print the version and exit");
  const auto store = [&flags](const Flags::Texts& words) { flags.arguments = unshielded(words); };
  app->add_option_function<Flags::Texts>(synopsis.arguments, store, synopsis.arguments_help)
      ->type_name("");
  if (pairs || multiply || merge) define_question(*app, flags);
  if (pairs || subcommand == Subcommand::kPeek) define_pairing(*app, flags);
  if (pairs || merge) define_chance(*app, flags);
  if (pairs) define_groups(*app, flags);
  if (pairs || subcommand == Subcommand::kPeek || subcommand == Subcommand::kStats)
    define_time(*app, flags);
  define_run(*app, flags);
  if (!merge) define_input(*app, flags);
  if (subcommand != Subcommand::kPeek) define_output(*app, flags);
  if (pairs || merge) define_streams(*app, flags);
  if (pairs || multiply) define_classic(*app, flags);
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
  const std::unique_ptr<CLI::App> app =
      define_options(named.value_or(Subcommand::kPairs), parsed.flags);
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
    parsed.notice = help_of(*app, named.value_or(Subcommand::kPairs));
  } catch (const CLI::CallForVersion& version) {
    parsed.notice = std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    if (meant) throw UsageError(advised(unknown(), *meant));
    throw UsageError(std::string(error.what()) + "; see " + app->get_name() + " --help");
  }
  return parsed;
}

}  // namespace crop::internal
