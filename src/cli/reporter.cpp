#include "cli/reporter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "cli/log.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

// The first rows, as many as leave room on the screen for the header and the summary.
void fit_to_screen(Answer& answer) {
  constexpr std::uint64_t kOtherLines = 5;
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row <= kOtherLines) return;
  answer.keep_first_rows(size.ws_row - kOtherLines);
}

void log_stats(const RunStats& stats) {
  for (std::size_t i = 0; i < stats.workers.size(); ++i) {
    log_requested(fmt::format("worker {}: {} pairs in {:.3f} s", i + 1,
                              with_commas(stats.workers[i].pairs), stats.workers[i].seconds));
  }
  const auto [parse, sieve, count, rank] = stats.seconds;
  log_requested(fmt::format(
      "stages: parse {:.4f} s, sieve {:.4f} s, wait for workers {:.4f} s, rank {:.4f} s", parse,
      sieve, count, rank));
  log_requested(fmt::format("peak memory: {:.1f} MiB over all processes, sampled after each round",
                            static_cast<double>(stats.peak_memory) / kMiB));
}

void log_round(const RunStats& stats) {
  std::vector<std::string> loads;
  loads.reserve(stats.workers.size());
  for (const WorkerLoad& load : stats.workers)
    loads.push_back(fmt::format("{} pairs in {:.4f} s", load.pairs, load.seconds));
  log_detail(fmt::format("workers so far: {}", fmt::join(loads, ", ")));
}

void explain_minimum(const Flags& flags, PairKind kind) {
  if (uses_default_min_count(flags)) {
    log_info(fmt::format("note: only pairs {} at least {} {} are ranked; --min-count changes that",
                         kind.window != 0 ? "counted" : "in", kDefaultMinCount,
                         kind.window != 0 ? "times" : "baskets"));
  }
  if (const std::uint64_t least = min_count_as_value(flags); least != 0) {
    log_info(
        fmt::format("note: with --value-column a pair has a value in place of a count, so "
                    "--min-count {0} is taken as --min-value {0}",
                    least));
  }
}

// For the summary line. Plain baskets and products need no word.
std::string what_was_counted(const Question& question) {
  const PairKind kind = question.kind;
  std::string text;
  if (kind.indexed) return text;
  if (kind.window != 0) text += fmt::format(", in a window of {}", with_commas(kind.window));
  if (kind.directed) text += ", directed";
  if (kind.basket_weights) text += ", with weights";
  if (kind.weighted) text += ", with values";
  if (text.empty() || kind.weighted) return text;
  return fmt::format("{}, N = {}", text,
                     with_commas(static_cast<std::uint64_t>(question.population)));
}

// The thresholds by measures, as they were typed.
std::string measure_thresholds(const Flags& flags) {
  std::vector<std::string> options;
  if (flags.min_confidence) options.push_back("--min-confidence " + *flags.min_confidence);
  if (flags.min_lift) options.push_back("--min-lift " + *flags.min_lift);
  return fmt::to_string(fmt::join(options, " and "));
}

}  // namespace

Output open_output(const OutputOptions& options) {
  return options.path ? Output::file(*options.path) : Output::standard_output();
}

void promise_output(const OutputOptions& options) {
  if (options.path) {
    promise_file(*options.path);
  } else if (!is_open_for_writing(STDOUT_FILENO)) {
    throw_system_error("standard output", EBADF);
  }
}

Reporter::Reporter(const Flags& flags, const Settings& settings)
    : flags_(flags),
      settings_(settings),
      options_(resolve_output(flags)),
      redraws_(settings.live && options_.format == ReportFormat::kTable && !options_.path &&
               standard_output_is_terminal()),
      progress_(!flags.quiet && !redraws_) {
  if (flags.save) promise_file(*flags.save);
  // With a sketch to save, the run is worth its while even if the report has nowhere to go.
  if (options_.path || !flags.save) promise_output(options_);
}

void Reporter::run(BasketSource& source, const Query& query, Host host, const Describe& describe) {
  host.make_crew = [&, make_crew = host.make_crew](std::size_t workers, std::size_t board_size,
                                                   const WorkerFactory& make_worker) {
    std::unique_ptr<Crew> crew = make_crew(workers, board_size, make_worker);  // which may refuse
    if (workers < settings_.workers) {
      log_info(fmt::format("note: this --memory carries {} workers, not {}", workers,
                           settings_.workers));
    }
    return crew;
  };
  doorbell_ = host.doorbell;
  Watchers& watchers = host.watchers;
  watchers.on_way = [](std::string_view why) { log_detail(fmt::format("counting by {}", why)); };
  watchers.on_pass = [&](std::uint64_t pass, const BasketSource& being_read) {
    log_detail(fmt::format("pass {}", pass));
    progress_.begin_pass(pass, being_read);
  };
  watchers.on_counting = [&](double share) { progress_.show("counting", share); };
  watchers.on_last_read = [&] { progress_.end_pass(); };
  watchers.on_report = [&](const Outcome& outcome) {
    progress_.show_pass();
    log_notes(source.take_notes());
    Report report = report_of(outcome, describe);
    if (redraws_) fit_to_screen(report.answer);
    write(report);
    if (redraws_ || !settings_.live) explain(outcome, report);
  };
  if (flags_.verbose) watchers.on_round = log_round;
  const Outcome outcome = mine(source, query, host);
  log_notes(source.take_notes());
  deliver(outcome, describe);
}

void Reporter::deliver(const Outcome& outcome, const Describe& describe) {
  Report report = report_of(outcome, describe);
  // A bar would be in the way of rows that reach the terminal, perhaps through a pager.
  struct stat status {};
  if (!options_.path && (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode)))
    progress_.stop();
  const auto all_rows = static_cast<double>(outcome.answer.row_count);
  report.goes_on = [&, in_time = report.goes_on](std::uint64_t rows) {
    progress_.show("writing", static_cast<double>(rows) / all_rows);
    return in_time(rows);
  };
  const std::uint64_t rows = write(report);
  progress_.stop();
  if (rows < outcome.answer.row_count) {
    log_warning(fmt::format("stopped while writing: the report has only the first {} of {} rows",
                            with_commas(rows), with_commas(outcome.answer.row_count)));
    return;
  }
  if (outcome.answer.row_count == 0) explain_no_rows(outcome, report);
  if (outcome.answer.more_tie && outcome.question.per_item == 0) {
    log_info("note: more pairs tie with the last row; a higher -k lists them");
  }
  explain_minimum(flags_, outcome.question.kind);
  explain(outcome, report);
  if (options_.stats) log_stats(outcome.stats);
}

Report Reporter::report_of(const Outcome& outcome, const Describe& describe) const {
  Report report;
  report.question = outcome.question;
  report.answer = outcome.answer;
  report.measures = options_.measures;
  report.has_estimate = settings_.classic && settings_.classic->count_sketch;
  report.baskets = outcome.totals.baskets;
  report.pairs_seen = outcome.totals.pairs_seen;
  report.passes = outcome.stats.passes;
  report.complete = outcome.complete;
  if (options_.stats) {
    report.worker_pairs.emplace();
    for (const WorkerLoad& load : outcome.stats.workers) report.worker_pairs->push_back(load.pairs);
  }
  report.goes_on = [this](std::uint64_t) { return !is_time_up(doorbell_, Grace::kToWrite); };
  describe(report);
  return report;
}

std::uint64_t Reporter::write(Report& report) {
  show_status({});
  Output output = open_output(options_);
  if (redraws_) output.write("\x1b[H\x1b[J");
  const std::uint64_t rows = write_report(report, options_.format, output);
  // These formats start with their claims. A file can be begun again, with claims that hold.
  const bool has_claims = options_.format == ReportFormat::kJson ||
                          options_.format == ReportFormat::kHtml ||
                          options_.format == ReportFormat::kMatrixMarket;
  if (rows == report.answer.row_count || !has_claims || !output.can_be_dropped()) {
    output.commit();
    return rows;
  }
  constexpr std::uint64_t kRowsInAMoment = 100'000;
  report.answer.keep_first_rows(std::min(rows, kRowsInAMoment));
  report.answer.exact = report.complete = false;
  report.answer.unlisted_upper = report.heaviest_possible();
  report.goes_on = [](std::uint64_t) { return true; };
  return write(report);
}

void Reporter::explain(const Outcome& outcome, const Report& report) const {
  const bool product = outcome.question.kind.indexed;
  log_info(fmt::format("{} and {} from {}{}{}{}; {}",
                       product ? counted(report.baskets, "outer product", "outer products")
                               : counted(report.baskets, "basket", "baskets"),
                       product ? counted(report.pairs_seen, "term", "terms")
                               : counted(report.pairs_seen, "pair", "pairs"),
                       report.source,
                       report.passes > 1 ? fmt::format(" in {} passes", report.passes) : "",
                       what_was_counted(outcome.question), report.complete ? "" : ", incomplete",
                       verdict(outcome, report)));
}

std::string Reporter::verdict(const Outcome& outcome, const Report& report) const {
  const Answer& answer = outcome.answer;
  if (answer.exact && !outcome.complete) return "exact for what was read";
  if (answer.exact) {
    return report.sketch_filter.empty() ? "the answer is exact"
                                        : "the answer is exact among the pairs that this leaves";
  }
  std::string remedy = "--exact would settle the rest";
  if (!settings_.shard.whole()) {
    remedy = fmt::format("this is shard {}/{}: --save each shard, and crop merge them",
                         settings_.shard.index + 1, settings_.shard.count);
  } else if (settings_.classic) {
    remedy =
        "more --buckets or --slots would narrow the bounds, and --exact without --classic would "
        "settle them";
  } else if (flags_.resume || flags_.subcommand == Subcommand::kMerge) {
    remedy = "sketches made with more --memory would settle more";
  } else if (outcome.was_to_be_exact) {
    remedy = outcome.complete ? "rounding error leaves the rest in doubt"
                              : "a run to the end would settle the rest";
  } else if (!outcome.complete || settings_.live) {
    remedy = "more --memory would settle more";
  }
  return fmt::format("{} of {} certain, with bounds; {}", with_commas(answer.certain_count),
                     counted(answer.row_count, "row is", "rows are"), remedy);
}

void Reporter::explain_no_rows(const Outcome& outcome, const Report& report) const {
  const StreamTotals& totals = outcome.totals;
  const Question& question = outcome.question;
  // A pair that reaches the minimum is no row, so a measure has kept it out.
  if (question.has_measure_thresholds() && question.qualifies(outcome.answer.unlisted_upper)) {
    const std::string among =
        question.least() > 1 ? fmt::format(" with a count of at least {}", question.least()) : "";
    log_info(fmt::format("note: no pair{} {} {}", among,
                         outcome.answer.exact ? "reaches" : "was found that reaches",
                         measure_thresholds(flags_)));
  } else if (question.kind.weighted && outcome.best > 0) {
    log_info(fmt::format("note: no {} reaches the threshold; the heaviest found has magnitude {}",
                         question.kind.indexed ? "entry" : "pair", outcome.best));
  } else if (question.kind.indexed) {
    return;
  } else if (outcome.best > 0) {
    log_info(fmt::format(
        "note: no pair reaches the threshold; the best found has count {} and support {:.6g}",
        outcome.best, outcome.best / question.population));
  } else if (totals.baskets > 0 && totals.pairs_seen == 0 && flags_.excluded.empty() &&
             report.sketch_filter.excluded.empty()) {
    warn_of_no_pairs();
  } else if (totals.pairs_seen > 0 && !settings_.parameters.focus.empty() &&
             settings_.shard.whole()) {
    log_warning("no pair has an --item in it; names must match exactly, in case too");
  }
}

}  // namespace crop::internal
