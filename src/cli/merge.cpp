#include <map>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/reporter.hpp"

namespace crop::internal {

int run_merge(const Flags& flags, const Launcher& launcher) {
  const std::vector<std::string>& paths = flags.arguments;
  if (paths.empty()) throw UsageError("crop merge takes one or more sketches");
  Settings settings = resolve_settings(flags, launcher.workers);
  Reporter reporter(flags, settings);

  // One file is open at a time, as there may be thousands.
  std::optional<SketchReader> sketch(File::open_to_read(paths[0]));
  settings.parameters = sketch->header().parameters;
  Job job(settings, launcher.make_crew, nullptr);
  job.load([&](SketchLoader& loader) {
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
  if (flags.save) job.save(*flags.save);
  reporter.deliver(job, job.report(settings), [&](Report& report) {
    report.source = paths.size() == 1 ? paths[0] : counted(paths.size(), "sketch", "sketches");
  });
  return 0;
}

}  // namespace crop::internal
