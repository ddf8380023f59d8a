#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "engine/stats/stats_job.hpp"
#include "input/open_baskets.hpp"
#include "options/input_flags.hpp"
#include "options/outcome.hpp"

namespace crop::internal {
namespace {

struct Figure {
  std::string_view name;
  std::uint64_t value;
  std::optional<bool> exact = std::nullopt;  // where it may be an estimate
};

std::vector<Figure> figures_of(const StreamStats& stats) {
  if (!stats.variety) return {{"baskets", stats.baskets}, {"pairs_seen", stats.pairs_seen}};
  const auto& [items, pairs, longest_basket] = *stats.variety;
  return {{"baskets", stats.baskets},
          {"items", items.value, items.exact},
          {"pairs_seen", stats.pairs_seen},
          {"distinct_pairs", pairs.value, pairs.exact},
          {"longest_basket", longest_basket}};
}

std::string as_table(const StreamStats& stats) {
  const std::vector<Figure> figures = figures_of(stats);
  std::size_t width = 0;
  for (const Figure& figure : figures) width = std::max(width, with_commas(figure.value).size());
  std::string text;
  for (const Figure& figure : figures) {
    text += fmt::format("{:<16}{:>{}}{}\n", figure.name, with_commas(figure.value), width,
                        figure.exact.value_or(true) ? "" : "  estimated");
  }
  return text;
}

// The figures, and then what is to be said of them, as one JSON object or a header and one row.
std::string as_record(const StreamStats& stats, ReportFormat format) {
  const bool json = format == ReportFormat::kJson;
  std::vector<std::string> names;
  std::vector<std::string> values;
  const auto add = [&](std::string_view name, const auto& value) {
    names.emplace_back(name);
    values.push_back(json ? fmt::format("\"{}\": {}", name, value) : fmt::to_string(value));
  };
  const auto add_truth = [&](std::string_view name, bool truth) {
    json ? add(name, truth) : add(name, truth ? "yes" : "no");
  };
  const std::vector<Figure> figures = figures_of(stats);
  for (const Figure& figure : figures) add(figure.name, figure.value);
  for (const Figure& figure : figures) {
    if (figure.exact) add_truth(fmt::format("{}_exact", figure.name), *figure.exact);
  }
  add_truth("complete", stats.complete);
  if (json) return fmt::format("{{{}}}\n", fmt::join(values, ", "));
  const char* separator = format == ReportFormat::kCsv ? "," : "\t";
  return fmt::format("{}\n{}\n", fmt::join(names, separator), fmt::join(values, separator));
}

std::string_view verdict_on(const StreamStats& stats) {
  if (!stats.variety) return "only parsed";
  const bool pairs_exact = stats.variety->pairs.exact;
  if (stats.variety->items.exact) {
    return pairs_exact ? "all figures are exact" : "distinct pairs are estimated";
  }
  return pairs_exact
             ? "items are estimated; more --memory would count them"
             : "items and distinct pairs are estimated; more --memory would count the items";
}

}  // namespace

int run_stats(const Flags& flags) {
  const Settings settings = resolve_settings(flags);
  const InputOptions input = resolve_input(flags);
  const OutputOptions options = resolve_output(flags);
  if (options.format == ReportFormat::kHtml) {
    throw UsageError("crop stats writes table, tsv, csv or json");
  }
  promise_output(options);

  const Signals signals;
  SourceResources resources = make_stats_plan(settings).source;
  resources.doorbell = &Signals::doorbell();
  const std::unique_ptr<BasketSource> source = open_baskets(input, resources);
  StatsJob job(settings, flags.parse_only ? StatsJob::Depth::kParseOnly : StatsJob::Depth::kFull,
               *source, Signals::doorbell());
  const auto deliver = [&](const StreamStats& stats) {
    log_notes(source->take_notes());
    show_status({});
    Output output = open_output(options);
    output.write(options.format == ReportFormat::kTable ? as_table(stats)
                                                        : as_record(stats, options.format));
    output.commit();
    log_info(fmt::format("{} and {} from {}{}; {}", counted(stats.baskets, "basket", "baskets"),
                         counted(stats.pairs_seen, "pair", "pairs"), source->description(),
                         stats.complete ? "" : ", incomplete", verdict_on(stats)));
  };

  ProgressBar progress(!flags.quiet);
  progress.begin_pass(1, *source);
  const StreamStats stats = job.run(deliver);
  progress.stop();
  deliver(stats);
  if (stats.baskets > 0 && stats.pairs_seen == 0) log_notes({no_pairs_warning(flags)});
  return Signals::exit_code();
}

}  // namespace crop::internal
