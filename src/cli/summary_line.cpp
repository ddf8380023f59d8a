#include "cli/summary_line.hpp"

#include <fmt/format.h>

#include "cli/log.hpp"

namespace crop::internal {
namespace {

// Plain baskets and products need no word.
std::string what_was_counted(const Question& question, const Flags& flags) {
  const PairKind kind = question.kind;
  std::string text;
  if (kind.indexed) return text;
  if (kind.window != 0) text += fmt::format(", in a window of {}", with_commas(kind.window));
  if (flags.last) text += fmt::format(", the last {}", *flags.last);
  if (flags.within) text += fmt::format(", within {}", *flags.within);
  if (kind.directed) text += ", directed";
  if (kind.basket_weights) text += ", with weights";
  if (kind.weighted) text += ", with values";
  if (kind == PairKind() || kind.weighted) return text;
  return fmt::format("{}, N = {}", text,
                     with_commas(static_cast<std::uint64_t>(question.population)));
}

std::string verdict(const Outcome& outcome, const Report& report, const Flags& flags,
                    const Settings& settings) {
  const Answer& answer = outcome.answer;
  if (answer.exact && !outcome.complete) return "exact for what was read";
  if (answer.exact) {
    return report.sketch_filter.empty() ? "the answer is exact"
                                        : "the answer is exact among the pairs that this leaves";
  }
  std::string remedy = "--exact would settle the rest";
  if (!settings.shard.whole()) {
    remedy = fmt::format("this is shard {}/{}: --save each shard, and crop merge them",
                         settings.shard.index + 1, settings.shard.count);
  } else if (settings.classic) {
    remedy =
        "more --buckets or --slots would narrow the bounds, and --exact without --classic would "
        "settle them";
  } else if (flags.resume || flags.subcommand == Subcommand::kMerge) {
    remedy = "sketches made with more --memory would settle more";
  } else if (outcome.was_to_be_exact) {
    remedy = outcome.complete ? "rounding error leaves the rest in doubt"
                              : "a run to the end would settle the rest";
  } else if (flags.last) {
    remedy = "a file that is read without --every gets its last stretch exactly";
  } else if (!outcome.complete || settings.live) {
    remedy = "more --memory would settle more";
  }
  return fmt::format("{} of {} certain, with bounds; {}", with_commas(answer.certain_count),
                     counted(answer.row_count, "row is", "rows are"), remedy);
}

}  // namespace

std::string summary_line(const Outcome& outcome, const Report& report, const Flags& flags,
                         const Settings& settings) {
  const bool product = outcome.question.kind.indexed;
  return fmt::format(
      "{} and {} from {}{}{}{}; {}",
      product ? counted(report.baskets, "outer product", "outer products")
              : counted(report.baskets, "basket", "baskets"),
      product ? counted(report.pairs_seen, "term", "terms")
              : counted(report.pairs_seen, "pair", "pairs"),
      report.source, report.passes > 1 ? fmt::format(" in {} passes", report.passes) : "",
      what_was_counted(outcome.question, flags), report.complete ? "" : ", incomplete",
      verdict(outcome, report, flags, settings));
}

}  // namespace crop::internal
