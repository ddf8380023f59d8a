#include "options/resolve.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <utility>

#include "answer/fisher.hpp"
#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "engine/query.hpp"
#include "input/bytes/decompress.hpp"
#include "input/bytes/input_file.hpp"
#include "items/marked_items.hpp"
#include "options/values.hpp"
#include "parallel/machine.hpp"
#include "report/output.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

constexpr std::uint64_t kMostCount = 1'000'000'000'000'000;
constexpr std::uint64_t kMostBuckets = std::uint64_t{1} << 31;
constexpr std::uint64_t kMostSlots = 64;
constexpr std::uint64_t kMostRepeats = 255;

void refuse_if(bool wrong, const char* message) {
  if (wrong) throw UsageError(message);
}

Measure parse_measure(std::string_view option, const std::string& name, const Flags& flags) {
  const std::optional<Measure> measure = measure_named(name);
  if (flags.value_column) {
    if (name == "value" || measure == Measure::kCount) return Measure::kCount;
    if (measure == Measure::kCosine) return *measure;
    throw UsageError(fmt::format(
        "with --value-column, {} takes cosine, not '{}': the other measures need counts of baskets",
        option, name));
  }
  if (!measure) {
    throw_bad_value(option, name,
                    "support, confidence, lift, jaccard, cosine, leverage, pmi, dice, npmi, llr, "
                    "conviction or p");
  }
  return *measure;
}

Measure rank_measure(const Flags& flags) {
  if (flags.rank_by) return parse_measure("--rank-by", *flags.rank_by, flags);
  return flags.negative ? Measure::kP : Measure::kCount;
}

double parse_chance(std::string_view option, const std::string& text) {
  double chance = 0;  // a Fraction has no room for 1e-50
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), chance);
  if (error != std::errc() || *end != '\0') chance = parse_share(option, text).rounded();
  if (!(chance > 0 && chance <= 1))
    throw_bad_value(option, text, "a share above 0 and up to 1, such as 0.05 or 5%");
  return chance;
}

void resolve_population(const Flags& flags, Settings& settings) {
  settings.counts_empty_baskets = flags.population == "all";
  refuse_if(
      settings.counts_empty_baskets && flags.subcommand == Subcommand::kMerge,
      "a sketch has no empty baskets, so there --population takes their number, and not 'all'");
  if (flags.population && !settings.counts_empty_baskets)
    settings.population = parse_integer("--population", *flags.population, 1, kMostCount);
}

PairKind resolve_kind(const Flags& flags) {
  if (flags.subcommand == Subcommand::kMultiply) {
    PairKind kind = kMatrixEntries;
    if (flags.no_diagonal) kind.entries = Entries::kOffDiagonal;
    if (flags.upper_triangle) kind.entries = Entries::kAboveDiagonal;
    return kind;
  }
  const std::uint64_t window =
      flags.window ? parse_integer("--window", *flags.window, 1, kMostWindow) : 0;
  return {.directed = flags.directed,
          .weighted = flags.value_column.has_value(),
          .basket_weights = flags.weight_column.has_value(),
          .window = static_cast<std::uint32_t>(window),
          .within = flags.within ? parse_duration("--within", *flags.within) : 0};
}

std::uint64_t min_count_of(const Flags& flags) {
  return flags.min_count ? parse_integer("--min-count", *flags.min_count, 0, kMostCount) : 0;
}

double resolve_minimum(const Flags& flags, PairKind kind) {
  if (uses_default_min_count(flags)) return kDefaultMinCount;
  refuse_if(flags.min_value && !kind.weighted,
            "--min-value goes with --value-column; the threshold for counts is --min-count");
  if (!kind.weighted) return static_cast<double>(min_count_of(flags));
  return std::max(static_cast<double>(min_count_as_value(flags)),
                  flags.min_value ? parse_magnitude("--min-value", *flags.min_value) : 0);
}

Question resolve_question(const Flags& flags) {
  Question question{.kind = resolve_kind(flags)};
  if (flags.min_count || flags.min_support || flags.min_value || flags.min_confidence ||
      flags.min_lift || flags.max_p || flags.fdr || flags.per_item) {
    question.top = kAllRows;
  }
  if (flags.top) question.top = parse_integer("--top", *flags.top, 1, kMostCount);
  if (flags.per_item)
    question.per_item = parse_integer("--per-item", *flags.per_item, 1, kMostCount);
  question.minimum = resolve_minimum(flags, question.kind);
  if (flags.min_confidence)
    question.min_confidence = parse_share("--min-confidence", *flags.min_confidence);
  if (flags.min_lift) question.min_lift = parse_factor("--min-lift", *flags.min_lift);
  if (flags.max_p)
    question.least_significance = least_significance_for(parse_chance("--max-p", *flags.max_p));
  if (flags.fdr) question.fdr = parse_chance("--fdr", *flags.fdr);
  question.negative = flags.negative;
  question.across = flags.across;
  question.rank_by = rank_measure(flags);
  question.grouped = flags.grouped;
  return question;
}

// Any of the paper's parameters asks for the paper's algorithm.
std::optional<ClassicSettings> resolve_classic(const Flags& flags) {
  ClassicSettings classic;
  if (flags.estimator) {
    classic.count_sketch = *flags.estimator == "count-sketch";
    if (!classic.count_sketch && *flags.estimator != "space-saving") {
      throw_bad_value("--estimator", *flags.estimator, "space-saving or count-sketch");
    }
  }
  if (!flags.classic && !flags.buckets && !flags.slots && !flags.repeats && !classic.count_sketch) {
    return std::nullopt;
  }
  if (flags.buckets) classic.buckets = parse_integer("--buckets", *flags.buckets, 1, kMostBuckets);
  if (flags.slots)
    classic.slots =
        static_cast<std::uint32_t>(parse_integer("--slots", *flags.slots, 1, kMostSlots));
  if (flags.repeats) {
    classic.repeats =
        static_cast<std::uint32_t>(parse_integer("--repeats", *flags.repeats, 1, kMostRepeats));
  }
  return classic;
}

std::vector<std::string> item_set(std::string_view option, const Flags::Texts& given, bool across) {
  std::vector<std::string> names;
  for (const std::string& name : given) {
    names.push_back(parse_item(option, name));
    if (across) names.push_back(in_second_column(names.back()));
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

// Files of baskets are open one at a time, and two matrices side by side.
std::size_t window_bytes(const Flags& flags) {
  if (flags.subcommand == Subcommand::kMerge || flags.subcommand == Subcommand::kQuery) return 0;
  std::size_t bytes = flags.arguments.empty() ? window_of_file("-") : 0;
  for (const std::string& path : flags.arguments) {
    const std::size_t window = window_of_file(path);
    bytes = flags.subcommand == Subcommand::kMultiply ? bytes + window : std::max(bytes, window);
  }
  return bytes;
}

// Only a regular file is replaced; a terminal, say, may well be both.
bool would_replace(const std::string& output, std::string_view input) {
  struct stat written {};
  return stat(output.c_str(), &written) == 0 && S_ISREG(written.st_mode) &&
         name_same_file(output, std::string(input));
}

void refuse_to_replace_inputs(const Flags& flags) {
  const bool is_query = flags.subcommand == Subcommand::kQuery && !flags.arguments.empty();
  std::vector<std::string_view> inputs(
      flags.arguments.begin(), is_query ? flags.arguments.begin() + 1 : flags.arguments.end());
  if (inputs.empty()) inputs.emplace_back("-");
  for (const Flags::Text* path :
       {&flags.vocabulary, &flags.names, &flags.exclude_file, &flags.only_file}) {
    if (*path) inputs.emplace_back(**path);
  }
  const auto check = [&](const char* option, const Flags::Text& output) {
    for (const std::string_view input : inputs) {
      if (output && would_replace(*output, input)) {
        throw UsageError(
            fmt::format("{}: {} would replace this file, which is also an input", *output, option));
      }
    }
  };
  // A sketch may take the place of one that it has absorbed.
  if (flags.subcommand != Subcommand::kMerge) check("--save", flags.save);
  if (flags.resume) inputs.emplace_back(*flags.resume);
  check("-o", flags.output);
  for (const std::string_view input : inputs) {
    if (flags.output.value_or("-") == "-" && would_replace("/dev/stdout", input)) {
      throw UsageError(fmt::format("{}: standard output goes to this file, which is also an input",
                                   input == "-" ? "standard input" : input));
    }
  }
  refuse_if(flags.output && flags.save &&
                (lead_to_same_name(*flags.output, *flags.save) ||
                 would_replace(*flags.output, *flags.save)),
            "-o and --save name the same file");
}

}  // namespace

std::vector<Note> settle_files(Flags& flags) {
  std::vector<Note> notes;
  if (flags.resume && flags.save && access(flags.resume->c_str(), F_OK) != 0 && errno == ENOENT &&
      lead_to_same_name(*flags.resume, *flags.save)) {
    resolve_settings(flags);  // what is wrong with --resume is told on the first run too
    notes.push_back({.text = *flags.resume + " does not exist yet, so the count starts empty"});
    flags.resume.reset();
  }
  if (!flags.output || flags.format) return notes;
  if (const auto doubt = doubt_about_path(*flags.output, makes_report(flags.subcommand)))
    notes.push_back({Note::Level::kWarning, *doubt});
  return notes;
}

void adopt_flags(const SketchHeader& header, Flags& flags) {
  const SketchParameters& saved = header.parameters;
  if (!flags.window && !flags.directed) {
    if (saved.kind.window != 0) flags.window = fmt::to_string(saved.kind.window);
    flags.directed = saved.kind.directed;
  }
  if (!flags.seed) flags.seed = fmt::to_string(saved.seed);
  if (!flags.shard && !header.shard.whole())
    flags.shard = fmt::format("{}/{}", header.shard.index + 1, header.shard.count);
  if (flags.focus.empty() && flags.excluded.empty()) {
    flags.focus = saved.focus;
    flags.excluded = saved.excluded;
  }
}

std::vector<Measure> shown_measures(const Flags& flags) {
  std::vector<Measure> measures;
  const auto show = [&](Measure measure) {
    if (measure != Measure::kCount && std::ranges::count(measures, measure) == 0)
      measures.push_back(measure);
  };
  for (const std::string& name : split_lists(flags.measures)) {
    if (name == "all" && flags.value_column) {
      show(Measure::kCosine);
    } else if (name == "all") {
      std::ranges::for_each(kAllMeasures, show);
    } else if (name == "counts" && !flags.value_column) {
      std::ranges::for_each(kCountsOfItems, show);
    } else {
      show(parse_measure("--measures", name, flags));
    }
  }
  show(rank_measure(flags));
  if (flags.max_p || flags.fdr) show(Measure::kP);
  if (flags.fdr) show(Measure::kQ);
  return measures;
}

bool uses_default_min_count(const Flags& flags) {
  const Measure measure = rank_measure(flags);
  const bool has_test = measure == Measure::kP || flags.max_p || flags.fdr || flags.negative;
  return !Question{.rank_by = measure}.ranks_by_count() && !has_test && !flags.min_count &&
         !flags.min_support && !flags.value_column;
}

std::uint64_t min_count_as_value(const Flags& flags) {
  return flags.value_column && min_count_of(flags) > 1 ? min_count_of(flags) : 0;
}

std::size_t resolve_memory(const Flags& flags) {
  if (flags.memory) return parse_memory("--memory", *flags.memory);
  // A run may take 16 MiB beyond its budget. Of what remains, a quarter is left for the rest of a
  // container, such as the command that feeds this one.
  const std::size_t room = physical_memory() - std::min(physical_memory(), 16 * kMiB);
  return std::clamp(room / 4 * 3, kLeastMemory, kDefaultMemory);
}

Settings resolve_settings(const Flags& flags, std::size_t fixed_workers) {
  Settings settings;
  settings.question = resolve_question(flags);
  if (flags.min_support) settings.min_support = parse_share("--min-support", *flags.min_support);
  const std::vector<Measure> shown = shown_measures(flags);
  settings.needs_totals =
      std::ranges::any_of(shown, [](Measure measure) { return measure != Measure::kSupport; });
  settings.shows_p = std::ranges::count(shown, Measure::kP) > 0;
  if (flags.seed) settings.parameters.seed = parse_integer("--seed", *flags.seed, 0, UINT64_MAX);
  settings.parameters.focus = item_set("--item", flags.focus, flags.across);
  settings.parameters.excluded = item_set("--exclude", flags.excluded, flags.across);
  resolve_population(flags, settings);
  settings.has_groups = flags.by || flags.by_period;
  if (flags.shard) settings.shard = parse_shard("--shard", *flags.shard);
  settings.classic = resolve_classic(flags);
  settings.memory = resolve_memory(flags);
  settings.window_bytes = window_bytes(flags);
  settings.workers = flags.workers ? parse_integer("--workers", *flags.workers, 1, kMaxWorkers)
                                   : default_workers(settings.memory);
  settings.has_ranks = fixed_workers > 0;
  if (settings.has_ranks) settings.most_threads = std::exchange(settings.workers, fixed_workers);
  refuse_if(flags.exact && flags.one_pass, "--exact and --one-pass exclude each other");
  refuse_if(flags.save == "-" || flags.save == "", "--save takes a file's name");
  if (flags.exact) settings.passes = Passes::kUntilExact;
  if (flags.one_pass) settings.passes = Passes::kOne;
  if (flags.every) settings.report_every = parse_stretch("--every", *flags.every).baskets;
  settings.live = flags.every.has_value();
  if (flags.last) settings.last = parse_stretch("--last", *flags.last);
  settings.has_times = !flags.time_columns.empty();
  settings.save_path = flags.save;
  settings.resumes = flags.resume.has_value();
  settings.measure_memory = flags.stats;
  return Query(settings).settings();
}

OutputOptions resolve_output(const Flags& flags) {
  OutputOptions options;
  refuse_if(flags.output == "", "-o takes a file's name");
  if (flags.output != "-") options.path = flags.output;
  if (flags.format) {
    const std::optional<ReportFormat> format = format_named(*flags.format);
    if (!format) throw_bad_value("--format", *flags.format, "table, tsv, csv, json, html or mtx");
    options.format = *format;
  } else if (options.path) {
    options.format =
        format_for_path(*options.path, makes_report(flags.subcommand)).value_or(ReportFormat::kTsv);
  } else if (standard_output_is_terminal() && flags.subcommand != Subcommand::kQuery) {
    options.format = ReportFormat::kTable;
  }
  refuse_if(
      options.format == ReportFormat::kMatrixMarket && flags.subcommand != Subcommand::kMultiply,
      "the mtx format is for crop multiply");
  refuse_if(options.format == ReportFormat::kHtml && flags.every && !options.path,
            "--every with --format html needs -o, a file for each page to replace");
  refuse_to_replace_inputs(flags);
  promise_format(options.format);
  return options;
}

}  // namespace crop::internal
