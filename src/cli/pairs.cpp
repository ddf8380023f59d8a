#include "cli/commands.hpp"
#include "cli/input_flags.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "cli/sketch_source.hpp"
#include "cli/values.hpp"
#include "input/open_baskets.hpp"

namespace crop::internal {
namespace {

// What the flags leave open is as the sketch has it. The loader refuses what they contradict.
void adopt(const SketchHeader& header, const Flags& flags, Settings& settings,
           InputOptions& input) {
  if (!flags.window && !flags.directed) {
    PairKind& kind = settings.question.kind;
    kind.window = header.parameters.kind.window;
    kind.directed = header.parameters.kind.directed;
    input.keeps_order = kind.keeps_order();
    input.in_pieces = kind.window != 0;
  }
  if (!flags.seed) settings.parameters.seed = header.parameters.seed;
  if (!flags.shard) settings.shard = header.shard;
  if (flags.focus.empty() && flags.excluded.empty()) {
    settings.parameters.focus = header.parameters.focus;
    settings.parameters.excluded = header.parameters.excluded;
  }
}

}  // namespace

int run_pairs(const Flags& flags, const Launcher& launcher) {
  Settings settings = resolve_settings(flags, launcher.workers);
  InputOptions input = resolve_input(flags);
  Reporter reporter(flags, settings);
  std::optional<SketchReader> sketch;
  if (flags.resume)
    adopt(sketch.emplace(File::open_to_read(*flags.resume)).header(), flags, settings, input);

  const Query query(settings);
  const Signals signals;
  SourceResources resources = query.plan().source;
  resources.doorbell = &Signals::doorbell();
  const std::unique_ptr<BasketSource> source = open_baskets(input, resources);
  if (flags.every) Signals::report_every(parse_period("--every", *flags.every).time);
  const Host host{launcher.make_crew, &Signals::doorbell(), sketch ? &*sketch : nullptr};
  reporter.run(*source, query, host, [&](Report& report) {
    if (sketch) set_sketch_source(sketch->name(), sketch->header().parameters, report);
    report.source += (sketch ? " and " : "") + source->description();
  });
  return Signals::exit_code();
}

}  // namespace crop::internal
