#include "cli/commands.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "cli/sketch_source.hpp"
#include "input/open_baskets.hpp"
#include "options/input_flags.hpp"
#include "options/values.hpp"

namespace crop::internal {

int run_pairs(Flags flags, const Launcher& launcher) {
  Settings settings = resolve_settings(flags, launcher.workers);
  InputOptions input = resolve_input(flags);
  Reporter reporter(flags, settings);
  std::optional<SketchReader> sketch;
  // Wrong usage is told before a sketch that cannot be read, so the flags are resolved twice.
  if (flags.resume) {
    adopt_flags(sketch.emplace(File::open_to_read(*flags.resume)).header(), flags);
    settings = resolve_settings(flags, launcher.workers);
    input = resolve_input(flags);
  }

  const Query query(settings);
  const Signals signals;
  SourceResources resources = query.plan().source;
  resources.doorbell = &Signals::doorbell();
  const std::unique_ptr<BasketSource> source = open_baskets(input, resources);
  if (flags.every) Signals::report_every(parse_stretch("--every", *flags.every).time);
  const Host host{launcher.make_crew, &Signals::doorbell(), sketch ? &*sketch : nullptr};
  reporter.run(*source, query, host, [&](Report& report) {
    if (sketch) set_sketch_source(sketch->name(), sketch->header().parameters, report);
    report.source += (sketch ? " and " : "") + source->description();
    report.skipped = source->skipped_rows();
  });
  return Signals::exit_code();
}

}  // namespace crop::internal
