#include "engine/query.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {
namespace {

void require(bool holds, const char* reason) {
  if (!holds) throw UsageError(reason);
}

void check_pairing(const Settings& settings) {
  const PairKind kind = settings.question.kind;
  if (kind.indexed) return;
  require(!kind.weighted || !kind.keeps_order(),
          "--value-column adds up an item's values in a basket, which leaves it no place for "
          "--window or --directed");
  require(!kind.weighted || !settings.has_sketch(),
          "a sketch holds counts, so --value-column cannot go with --save or --resume");
  require(!settings.classic || kind == PairKind{},
          "the classic algorithm counts plain baskets, with no --window, --directed, "
          "--weight-column or --value-column");
}

void check_time(const Settings& settings) {
  const PairKind kind = settings.question.kind;
  const char* const option = kind.within != 0 ? "--within" : "--last";
  const auto refuse = [&](bool is_wrong, std::string_view what, std::string_view why) {
    if (is_wrong) throw UsageError(fmt::format("{} cannot go with {}: {}", option, what, why));
  };
  if (kind.within == 0 && !settings.last.is_given()) return;
  refuse(settings.has_sketch() || !settings.shard.whole(), "--save, --resume or --shard",
         "a sketch knows nothing of time");
  refuse(settings.classic.has_value(), "--classic",
         "that algorithm counts all pairs of all baskets");
  require(!settings.last.is_given() || !settings.has_groups,
          "--last cannot go with --by or --by-period: each group would end at another time; "
          "--where can keep the rows from one time on");
  refuse(kind.weighted, "--value-column", "it is for counts, not for sums of values");
  refuse(kind.within != 0 && kind.window != 0, "--window",
         "items are near by their times or by their places, not by both");
  refuse(kind.within != 0 && settings.question.negative, "--negative",
         "its test expects all meetings in a basket to count, and would find too few of any pair");
  require(!settings.last.is_given() || !settings.has_ranks,
          "--last is for crop, not for crop-mpi: it follows one stream on one machine");
}

void check_sums(const Settings& settings) {
  const Question& question = settings.question;
  require(!question.kind.indexed || !question.needs_margins(), "sums of weights have no measures");
  require(question.rank_by == Measure::kCount || question.rank_by == Measure::kCosine,
          "with --value-column the one measure is cosine: the others are shares of baskets");
  require(!settings.min_support && !question.has_measure_thresholds(),
          "--min-support, --min-confidence and --min-lift need counts of baskets; with "
          "--value-column the threshold is --min-value");
}

void check_chance(const Settings& settings) {
  const Question& question = settings.question;
  const PairKind kind = question.kind;
  const bool tests = settings.shows_p || question.rank_by == Measure::kP || question.fdr > 0 ||
                     question.least_significance > 0;
  const bool counts_baskets = kind.window == 0 && !kind.directed && !kind.weighted;
  const bool has_population = settings.population || settings.counts_empty_baskets;
  require(
      !(tests || has_population) || counts_baskets,
      "p, --max-p, --fdr, --negative and --population are about baskets that hold both items or "
      "not, so they cannot go with --window, --directed or --value-column");
  require(!question.negative || question.rank_by == Measure::kP,
          "with --negative the rows rank by p, so --rank-by has no place");
  require(!settings.counts_empty_baskets || !settings.has_sketch(),
          "a sketch has no empty baskets, so there --population takes their number, and not 'all'");
  require(!question.across || counts_baskets,
          "--across pairs two columns of a basket, so it cannot go with --window, --directed or "
          "--value-column");
}

// For the questions that summaries cannot answer.
void insist_on_whole_rows(std::string_view option, Settings& settings) {
  const auto refuse = [&](bool is_given, std::string_view other) {
    if (!is_given) return;
    throw UsageError(fmt::format(
        "{} needs an exact count of the whole input, so it cannot go with {}", option, other));
  };
  refuse(settings.live, "--every");
  refuse(settings.has_sketch(), "a sketch, as of --save or --resume");
  refuse(!settings.shard.whole(), "--shard");
  refuse(settings.classic.has_value(), "the classic algorithm");
  refuse(settings.passes == Passes::kOne, "--one-pass");
  settings.passes = Passes::kUntilExact;
}

Settings checked(Settings settings) {
  const Question& question = settings.question;
  settings.needs_totals = settings.needs_totals || question.needs_margins();
  settings.keep_all = settings.keep_all || settings.save_path;
  settings.live = settings.live || settings.report_every != 0;
  require(question.top > 0, "--top is at least 1");
  require(settings.workers > 0, "--workers is at least 1");
  require(settings.memory >= kLeastMemory, "--memory is at least 4M");
  require(!question.grouped || question.per_item != 0, "--grouped goes with --per-item");
  check_chance(settings);
  if (question.kind.weighted) check_sums(settings);
  check_time(settings);
  check_pairing(settings);
  if (question.fdr > 0) insist_on_whole_rows("--fdr", settings);
  if (question.negative) insist_on_whole_rows("--negative", settings);
  if (question.across) insist_on_whole_rows("--across", settings);
  if (settings.has_groups) insist_on_whole_rows("--by or --by-period", settings);
  settings.parameters.kind = question.kind;
  std::ranges::sort(settings.parameters.focus);
  const bool until_exact = settings.passes == Passes::kUntilExact;
  require(!settings.classic || !until_exact,
          "the classic algorithm reads once, so it cannot go with --exact");
  require(!settings.classic || !settings.has_sketch(),
          "the classic algorithm has no sketch to --save or --resume");
  require(!settings.resumes || !until_exact,
          "--exact cannot go with --resume: a sketch's baskets cannot be read again");
  for (const std::string& name : settings.parameters.focus) {
    if (std::ranges::count(settings.parameters.excluded, name) == 0) continue;
    throw UsageError(fmt::format("'{}' is given to both --item and --exclude", name));
  }
  return settings;
}

}  // namespace

Query::Query(Settings settings)
    : settings_(checked(std::move(settings))), plan_(make_plan(settings_)) {}

}  // namespace crop::internal
