#include "cli/commands.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "cli/sketch_source.hpp"
#include "cli/values.hpp"
#include "input/open_baskets.hpp"

namespace crop::internal {
namespace {

// What the flags leave open is as the sketch has it. The loader refuses what they contradict.
void adopt(const SketchHeader& header, const Flags& flags, Settings& settings) {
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
  const InputOptions input = resolve_input(flags);
  Reporter reporter(flags, settings);
  std::optional<SketchReader> sketch;
  if (flags.resume)
    adopt(sketch.emplace(File::open_to_read(*flags.resume)).header(), flags, settings);

  Signals signals;
  SourceResources resources = make_plan(settings).source;
  resources.doorbell = &signals.doorbell();
  const std::unique_ptr<BasketSource> source = open_baskets(input, resources);
  Job job(settings, launcher.make_crew, &signals.doorbell());
  if (sketch) job.load([&](SketchLoader& loader) { loader.add(*sketch); });
  if (flags.every) Signals::report_every(parse_period("--every", *flags.every).time);
  reporter.run(job, *source, [&](Report& report) {
    if (sketch) set_sketch_source(sketch->name(), sketch->header().parameters, report);
    report.source += (sketch ? " and " : "") + source->description();
  });
  return Signals::exit_code();
}

}  // namespace crop::internal
