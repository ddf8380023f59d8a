#include <algorithm>
#include <map>
#include <utility>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/reporter.hpp"
#include "cli/sketch_source.hpp"
#include "engine/engine.hpp"

namespace crop::internal {
namespace {

// The run takes the sketch's parameters, narrowed by any --item and --exclude of its own.
void adopt(const SketchReader& sketch, Settings& settings) {
  const SketchParameters& saved = sketch.header().parameters;
  const SketchParameters asked = std::exchange(settings.parameters, saved);
  settings.question.kind = saved.kind;
  if (asked.focus.empty() && asked.excluded.empty()) return;
  for (const std::string& name : asked.focus) {
    const bool in_focus = saved.focus.empty() || std::ranges::count(saved.focus, name) > 0;
    if (in_focus && std::ranges::count(saved.excluded, name) == 0) continue;
    throw Error(sketch.name() +
                ": made with --item or --exclude options that leave out pairs of '" + name + "'");
  }
  settings.loaded_parameters = saved;
  if (!asked.focus.empty()) settings.parameters.focus = asked.focus;
  // What the sketch excluded is in none of its pairs.
  settings.parameters.excluded = asked.excluded;
  for (const std::string& name : asked.excluded) std::erase(settings.parameters.focus, name);
}

}  // namespace

int run_merge(const Flags& flags, const Launcher& launcher) {
  const std::vector<std::string>& paths = flags.arguments;
  if (paths.empty()) throw UsageError("crop merge takes one or more sketches");
  if (flags.save && !(flags.focus.empty() && flags.excluded.empty())) {
    throw UsageError("in a merge, --item and --exclude choose rows, and cannot go with --save");
  }
  Settings settings = resolve_settings(flags, launcher.workers);
  Reporter reporter(flags, settings);

  // One file is open at a time, as there may be thousands.
  std::optional<SketchReader> sketch(File::open_to_read(paths[0]));
  adopt(*sketch, settings);
  Engine engine(Query(settings), {launcher.make_crew});
  engine.load([&](SketchLoader& loader) {
    std::map<std::uint64_t, std::string> paths_by_data;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      if (i > 0) sketch.emplace(File::open_to_read(paths[i]));
      loader.add(*sketch);
      const SketchHeader& header = sketch->header();
      if (!header.shard.whole() || header.totals.baskets == 0) continue;
      const auto [earlier, is_new] = paths_by_data.emplace(header.totals.fingerprint, paths[i]);
      if (!is_new)
        log_warning(earlier->second + " and " + paths[i] +
                    " hold the same baskets, which now count twice");
    }
  });
  if (flags.save) engine.save(*flags.save);
  reporter.deliver(engine.report(settings), [&](Report& report) {
    set_sketch_source(paths.size() == 1 ? paths[0] : counted(paths.size(), "sketch", "sketches"),
                      sketch->header().parameters, report);
  });
  return 0;
}

}  // namespace crop::internal
