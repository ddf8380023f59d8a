// The command line as it was typed. resolve.hpp checks it and gives it meaning.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/shared_words.hpp"
#include "input/arrow/table_opener.hpp"
#include "report/setting.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming): CLI11's
class App;
}

namespace crop::internal {

enum class Subcommand { kPairs, kMultiply, kStats, kMerge, kQuery, kPeek };

inline bool makes_report(Subcommand subcommand) {
  return subcommand == Subcommand::kPairs || subcommand == Subcommand::kMultiply ||
         subcommand == Subcommand::kMerge;
}

struct Flags {
  using Text = std::optional<std::string>;
  using Texts = std::vector<std::string>;

  Subcommand subcommand = Subcommand::kPairs;
  SharedWords arguments;
  SharedWords typed;  // every word after the program, for advice
  std::vector<Setting> settings;

  Text top, min_count, min_support, min_value, rank_by, per_item;
  Texts measures, focus, excluded;
  Text min_confidence, min_lift;
  bool grouped = false;
  Text max_p, fdr, population;
  bool negative = false;
  Text by, by_period;
  bool across = false;

  Texts time_columns;
  Text session_gap, within, last;
  Text window, order_column, weight_column, value_column;
  bool directed = false;
  bool no_diagonal = false;
  bool upper_triangle = false;
  bool cosine = false;

  Text workers, memory, seed;
  bool one_pass = false;
  bool exact = false;

  Text format, output;
  bool quiet = false;
  bool verbose = false;
  bool stats = false;

  bool classic = false;
  Text buckets, slots, repeats, estimator;

  Text input, delimiter, item_column, list_column, list_separator, names, sheet, vocabulary,
      encoding;
  Texts columns, ignore_columns, basket_columns, where, missing, names_columns;
  Text quote, time_format, exclude_file, only_file, max_basket;
  Texts item_columns, list_columns, fill_down;
  Texts named_items;  // by --exclude and then --item, and not by a sketch
  bool transpose = false;
  bool fold_case = false;
  bool skip_bad = false;
  bool header = false;
  bool no_header = false;
  bool parse_only = false;

  Text save, resume, shard, every;

  TableOpener open_table;  // not typed, but brought by the launcher
};

// The one definition of a subcommand's options, for parsing, --help, the manual and completions.
std::unique_ptr<CLI::App> define_options(Subcommand subcommand, Flags& flags);

// For a host that makes keywords of the options.
struct OptionShape {
  std::string name;   // "min-count"
  std::string value;  // what the help calls it; empty for a flag
  bool repeats;       // each use adds to those before
  std::string group;  // its heading in the help
};
std::vector<OptionShape> options_of(Subcommand subcommand);

struct ParsedFlags {
  Flags flags;
  std::optional<std::string> notice;  // the help or the version, to print in place of a run
};

// Throws UsageError.
ParsedFlags parse_flags(int argc, const char* const* argv);

}  // namespace crop::internal
