#include "cli/reporter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "cli/log.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

// The first rows, as many as leave room on the screen for the header and the summary.
Answer fit_to_screen(Answer answer) {
  constexpr std::uint64_t kOtherLines = 5;
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row <= kOtherLines) return answer;
  answer.row_count = std::min(answer.row_count, size.ws_row - kOtherLines);
  answer.for_each_row = [most = answer.row_count,
                         rows = std::move(answer.for_each_row)](const RowVisitor& visit) {
    std::uint64_t seen = 0;
    rows([&](const Row& row) {
      if (seen++ < most) visit(row);
    });
  };
  return answer;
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
      run_options_(resolve_run(flags)),
      redraws_(settings.live && options_.format == ReportFormat::kTable && !options_.path &&
               standard_output_is_terminal()) {
  if (flags.save) promise_file(*flags.save);
  // With a sketch to save, the run is worth its while even if the report has nowhere to go.
  if (options_.path || !flags.save) promise_output(options_);
}

void Reporter::run(Job& job, BasketSource& source, const Describe& describe) {
  if (job.plan().workers < settings_.workers) {
    log_info(fmt::format("note: this --memory carries {} workers, not {}", job.plan().workers,
                         settings_.workers));
  }
  ProgressBar progress(!flags_.quiet && !redraws_);
  RunOptions options = run_options_;
  options.watchers.on_pass = [&](std::uint64_t pass, const BasketSource& being_read) {
    log_detail(fmt::format("pass {}", pass));
    progress.begin_pass(pass, being_read);
  };
  options.watchers.on_report = [&](const Outcome& outcome) {
    log_notes(source.take_notes());
    const Report report = write(job, outcome, describe, true);
    if (redraws_ || !settings_.live) explain(outcome, report);
  };
  if (flags_.verbose) options.watchers.on_round = log_round;
  const Outcome outcome = job.run(source, options);
  progress.stop();
  log_notes(source.take_notes());
  deliver(job, outcome, describe);
}

void Reporter::deliver(const Job& job, const Outcome& outcome, const Describe& describe) {
  const Report report = write(job, outcome, describe, false);
  if (outcome.answer.row_count == 0) explain_no_rows(outcome, report);
  if (outcome.answer.more_tie && outcome.question.per_item == 0) {
    log_info("note: more pairs tie with the last row; a higher -k lists them");
  }
  if (uses_default_min_count(flags_)) {
    log_info(
        fmt::format("note: only pairs in at least {} baskets are ranked; --min-count changes that",
                    kDefaultMinCount));
  }
  explain(outcome, report);
  if (options_.stats) log_stats(job.stats());
}

Report Reporter::write(const Job& job, const Outcome& outcome, const Describe& describe,
                       bool interim) {
  Report report;
  report.question = outcome.question;
  report.answer = redraws_ && interim ? fit_to_screen(outcome.answer) : outcome.answer;
  report.measures = options_.measures;
  report.has_estimate = settings_.classic && settings_.classic->count_sketch;
  report.baskets = outcome.totals.baskets;
  report.pairs_seen = outcome.totals.pairs_seen;
  report.passes = outcome.passes;
  report.complete = outcome.complete;
  if (options_.stats) {
    report.worker_pairs.emplace();
    for (const WorkerLoad& load : job.stats().workers) report.worker_pairs->push_back(load.pairs);
  }
  describe(report);

  show_status({});
  Output output = open_output(options_);
  if (redraws_) output.write("\x1b[H\x1b[J");
  write_report(report, options_.format, output);
  output.commit();
  return report;
}

void Reporter::explain(const Outcome& outcome, const Report& report) const {
  const bool product = outcome.question.subject == Subject::kProduct;
  log_info(fmt::format("{} and {} from {}{}{}; {}",
                       product ? counted(report.baskets, "outer product", "outer products")
                               : counted(report.baskets, "basket", "baskets"),
                       product ? counted(report.pairs_seen, "term", "terms")
                               : counted(report.pairs_seen, "pair", "pairs"),
                       report.source,
                       report.passes > 1 ? fmt::format(" in {} passes", report.passes) : "",
                       report.complete ? "" : ", incomplete", verdict(outcome, report)));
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
  } else if (outcome.passes > 1 && outcome.complete) {
    remedy = "rounding error leaves the rest in doubt";
  } else if (!outcome.complete || settings_.live) {
    remedy = "more --memory would settle more";
  }
  return fmt::format("{} of {} certain, with bounds; {}", with_commas(answer.certain_count),
                     counted(answer.row_count, "row is", "rows are"), remedy);
}

void Reporter::explain_no_rows(const Outcome& outcome, const Report& report) const {
  const StreamTotals& totals = outcome.totals;
  if (outcome.question.subject == Subject::kProduct) {
    if (outcome.best > 0)
      log_info(
          fmt::format("note: no entry reaches the threshold; the heaviest found has magnitude {}",
                      outcome.best));
  } else if (outcome.best > 0) {
    log_info(fmt::format(
        "note: no pair reaches the threshold; the best found has count {} and support {:.6g}",
        outcome.best, outcome.best / static_cast<double>(totals.baskets)));
  } else if (totals.baskets > 0 && totals.pairs_seen == 0 && flags_.excluded.empty() &&
             report.sketch_filter.excluded.empty()) {
    warn_of_no_pairs();
  } else if (totals.pairs_seen > 0 && !settings_.parameters.focus.empty() &&
             settings_.shard.whole()) {
    log_warning("no pair has an --item in it; names must match exactly, in case too");
  }
}

}  // namespace crop::internal
