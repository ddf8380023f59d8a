#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "matrix/open_product.hpp"
#include "options/outcome.hpp"

namespace crop::internal {

int run_multiply(const Flags& flags, const Launcher& launcher) {
  const std::vector<std::string>& paths = flags.arguments;
  if (paths.empty() || paths.size() > 2) {
    throw UsageError("crop multiply takes one matrix, for A·Aᵀ, or two, for A·B");
  }
  const Query query(resolve_settings(flags, launcher.workers));
  Reporter reporter(flags, query.settings());

  const Signals signals;
  SourceResources resources = query.plan().source;
  resources.doorbell = &Signals::doorbell();
  const std::unique_ptr<ProductSource> source =
      open_product(paths[0], paths.size() == 2 ? std::optional(paths[1]) : std::nullopt, resources,
                   query.plan().max_tile, {flags.encoding, flags.cosine});
  reporter.run(*source, query, {launcher.make_crew, &Signals::doorbell()},
               [&](Report& report) { describe_product(*source, report); });
  return Signals::exit_code();
}

}  // namespace crop::internal
