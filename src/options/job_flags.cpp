#include "options/job_flags.hpp"

#include "options/input_flags.hpp"
#include "options/option_group.hpp"

namespace crop::internal {
namespace {

constexpr const char* kRunGroup = "How to run";
constexpr const char* kOutputGroup = "Output";
constexpr const char* kStreamsGroup = "Streams and sketches";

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
             "Rank by a measure such as lift (--min-count is then 5; 1 for support, p and --fdr)");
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
               "Every pair that is more than chance, at this false discovery rate: 5%");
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

}  // namespace

void define_job(CLI::App& app, Flags& flags) {
  const Subcommand subcommand = flags.subcommand;
  const bool pairs = subcommand == Subcommand::kPairs;
  const bool multiply = subcommand == Subcommand::kMultiply;
  const bool merge = subcommand == Subcommand::kMerge;
  if (pairs || multiply || merge) define_question(app, flags);
  if (pairs || subcommand == Subcommand::kPeek) define_pairing(app, flags);
  if (pairs || merge) define_chance(app, flags);
  if (pairs) define_groups(app, flags);
  if (pairs || subcommand == Subcommand::kPeek || subcommand == Subcommand::kStats)
    define_time(app, flags);
  define_run(app, flags);
  if (!merge) define_input(app, flags);
  if (subcommand != Subcommand::kPeek) define_output(app, flags);
  if (pairs || merge) define_streams(app, flags);
  if (pairs || multiply) define_classic(app, flags);
}

bool shapes_answer(std::string_view option, std::string_view group) {
  return group != kOutputGroup && group != kStreamsGroup &&
         (group != kRunGroup || option == "--shard");
}

}  // namespace crop::internal
