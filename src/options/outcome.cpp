#include "options/outcome.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "answer/fisher.hpp"
#include "options/resolve.hpp"

namespace crop::internal {
namespace {

// The thresholds by measures, as they were typed.
std::string measure_thresholds(const Flags& flags) {
  std::vector<std::string> options;
  if (flags.min_confidence) options.push_back("--min-confidence " + *flags.min_confidence);
  if (flags.min_lift) options.push_back("--min-lift " + *flags.min_lift);
  if (flags.max_p) options.push_back("--max-p " + *flags.max_p);
  if (flags.fdr) options.push_back("--fdr " + *flags.fdr);
  if (flags.negative) options.emplace_back("--negative");
  return fmt::to_string(fmt::join(options, " and "));
}

std::optional<Note> why_no_rows(const Outcome& outcome, const Report& report, const Flags& flags,
                                const Settings& settings) {
  const StreamTotals& totals = outcome.totals;
  const Question& question = outcome.question;
  // A pair that reaches the minimum is no row, so a measure has kept it out.
  if (question.negative || ((question.has_measure_thresholds() || question.fdr > 0) &&
                            question.qualifies(outcome.answer.unlisted_upper))) {
    const std::string among =
        question.least() > 1 ? fmt::format(" with a count of at least {}", question.least()) : "";
    const std::string_view passes =
        flags.max_p || flags.fdr || flags.negative ? "passes" : "reaches";
    return Note{.text = fmt::format("no pair{} {}{} {}", among,
                                    outcome.answer.exact ? "" : "was found that ", passes,
                                    measure_thresholds(flags))};
  }
  if (question.kind.weighted && outcome.best > 0) {
    return Note{.text =
                    fmt::format("no {} reaches the threshold; the heaviest found has magnitude {}",
                                question.kind.indexed ? "entry" : "pair", outcome.best)};
  }
  if (question.kind.indexed) return std::nullopt;
  if (outcome.best > 0) {
    return Note{.text = fmt::format(
                    "no pair reaches the threshold; the best found has count {} and support {:.6g}",
                    outcome.best, outcome.best / question.population)};
  }
  if (totals.baskets > 0 && totals.pairs_seen == 0 && (flags.within || flags.session_gap)) {
    return Note{.text = fmt::format("no basket has two items that come within {}",
                                    flags.within ? *flags.within : *flags.session_gap)};
  }
  if (totals.baskets > 0 && totals.pairs_seen == 0 && flags.excluded.empty() && !flags.only_file &&
      !flags.max_basket && report.sketch_filter.excluded.empty()) {
    return no_pairs_warning(flags);
  }
  if (totals.pairs_seen > 0 && !settings.parameters.focus.empty() && settings.shard.whole()) {
    return Note{Note::Level::kWarning,
                "no pair has an --item in it; names must match exactly, in case too"};
  }
  return std::nullopt;
}

// Whether most of the rows have a p that a correction for the pairs tried could well reject. It
// judges by a sample, and by the rate that the procedure of --fdr would give these rows alone.
bool could_be_chance(const Report& report) {
  constexpr std::uint64_t kMostRows = 100'000;
  constexpr std::uint64_t kSample = 1000;
  constexpr double kRate = 0.5;
  const Question& question = report.question;
  const std::uint64_t rows = std::min(report.answer.row_count, kMostRows);
  const double share =
      static_cast<double>(report.answer.row_count) / static_cast<double>(report.answer.tests);
  const double least = least_significance_for(std::min(kRate * share, 0.05));
  std::uint64_t place = 0;
  std::int64_t lead = 0;  // of the doubtful rows
  report.answer.for_each_row_while([&](const Row& row) {
    if (place % (rows / kSample + 1) == 0) {
      const double population = row.group != nullptr ? row.group->population : question.population;
      const double significance =
          significance_of_more(row.count.upper, row.total_a.lower, row.total_b.lower, population);
      lead += significance < least ? 1 : -1;
    }
    return ++place < rows;
  });
  return lead > 0;
}

std::string floor_note(const Outcome& outcome) {
  const bool has_window = outcome.question.kind.window != 0;
  const std::uint64_t left_out = outcome.answer.items_without_rows;
  return fmt::format("only pairs {} at least {} {} are ranked{}; --min-count changes that",
                     has_window ? "counted" : "in", kDefaultMinCount,
                     has_window ? "times" : "baskets",
                     left_out == 0 ? ""
                                   : fmt::format(", which leaves {} {} with no partner", left_out,
                                                 left_out == 1 ? "item" : "items"));
}

// With milliseconds at least, so that the times of one run sort as text.
std::string time_of(const Outcome& outcome) {
  if (!outcome.time) return {};
  const std::chrono::nanoseconds time(*outcome.time);
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  std::string fraction = fmt::format("{:09}", (time - seconds).count());
  while (fraction.size() > 3 && fraction.ends_with("000")) fraction.resize(fraction.size() - 3);
  return fmt::format("{:%FT%T}.{}{}", fmt::gmtime(seconds.count()), fraction,
                     outcome.is_in_utc ? "Z" : "");
}

// A reader is also told of the defaults that have kept rows out.
std::vector<Setting> settings_of(const Outcome& outcome, const Flags& flags) {
  std::vector<Setting> settings = flags.settings;
  if (uses_default_min_count(flags)) {
    settings.push_back({"--min-count", fmt::to_string(kDefaultMinCount),
                        "The least count of a row; the default when ranking by a measure"});
  }
  if (!flags.top && outcome.question.top != kAllRows) {
    settings.push_back(
        {"--top", fmt::to_string(outcome.question.top), "The most rows to report; the default"});
  }
  return settings;
}

}  // namespace

Report report_of(const Outcome& outcome, const Flags& flags, const Settings& settings) {
  Report report;
  report.question = outcome.question;
  report.answer = outcome.answer;
  report.measures = shown_measures(flags);
  report.has_estimate = settings.classic && settings.classic->count_sketch;
  report.has_own_population = flags.population.has_value();
  report.baskets = outcome.totals.baskets;
  report.pairs_seen = outcome.totals.pairs_seen;
  report.passes = outcome.stats.passes;
  report.complete = outcome.complete;
  if (settings.live) report.time = time_of(outcome);
  report.settings = settings_of(outcome, flags);
  // More files than two are only counted.
  if (flags.arguments.size() <= 2) report.paths = flags.arguments;
  if (flags.resume) report.paths.push_back(*flags.resume);
  if (flags.stats) {
    report.worker_pairs.emplace();
    for (const WorkerLoad& load : outcome.stats.workers) report.worker_pairs->push_back(load.pairs);
  }
  return report;
}

void describe_product(const ProductSource& source, Report& report) {
  const ProductShape shape = source.shape();
  report.source = source.description();
  report.rows = shape.rows;
  report.columns = shape.columns;
  report.integer = shape.integer;
  // The engine has counted their tiles.
  report.baskets = std::min(report.baskets, source.outer_products());
}

std::vector<Note> remarks_on(const Outcome& outcome, const Report& report, const Flags& flags,
                             const Settings& settings) {
  std::vector<Note> notes;
  if (outcome.answer.row_count == 0) {
    if (const std::optional<Note> why = why_no_rows(outcome, report, flags, settings))
      notes.push_back(*why);
  }
  if (outcome.answer.more_tie && outcome.question.per_item == 0)
    notes.push_back({.text = "more pairs tie with the last row; a higher -k lists them"});
  if (uses_default_min_count(flags)) notes.push_back({.text = floor_note(outcome)});
  const bool can_be_tested = outcome.answer.tests > 0 && !outcome.question.kind.keeps_order();
  if (can_be_tested && !flags.fdr && !flags.negative && could_be_chance(report)) {
    notes.push_back(
        {.text = fmt::format("most of these rows could be chance, as {} pairs were tried; --fdr 5% "
                             "keeps those that are more than that",
                             outcome.answer.tests)});
  }
  if (const std::uint64_t least = min_count_as_value(flags); least != 0) {
    notes.push_back(
        {.text = fmt::format("with --value-column a pair has a value in place of a count, so "
                             "--min-count {0} is taken as --min-value {0}",
                             least)});
  }
  return notes;
}

Note no_pairs_warning(const Flags& flags) {
  const bool is_in_memory = flags.arguments.size() == 1 && flags.arguments.front() == kInMemory;
  return {Note::Level::kWarning, is_in_memory ? "no basket has two items, so there are no pairs"
                                              : "no basket has two items, so the separator may be "
                                                "wrong; crop peek shows how the input is read"};
}

}  // namespace crop::internal
