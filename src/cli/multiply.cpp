#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/reporter.hpp"
#include "cli/signals.hpp"
#include "matrix/open_product.hpp"

namespace crop::internal {

int run_multiply(const Flags& flags, const Launcher& launcher) {
  const std::vector<std::string>& paths = flags.arguments;
  if (paths.empty() || paths.size() > 2) {
    throw UsageError("crop multiply takes one matrix, for A·Aᵀ, or two, for A·B");
  }
  Settings settings = resolve_settings(flags, launcher.workers);
  Reporter reporter(flags, settings);

  Signals signals;
  Plan plan = make_plan(settings);
  plan.source.doorbell = &signals.doorbell();
  const std::unique_ptr<ProductSource> source =
      open_product(paths[0], paths.size() == 2 ? std::optional(paths[1]) : std::nullopt,
                   plan.source, plan.max_tile, flags.encoding);
  Job job(settings, launcher.make_crew, &signals.doorbell());
  job.set_integer_weights([&] { return source->shape().integer; });
  reporter.run(job, *source, [&](Report& report) {
    const ProductShape shape = source->shape();
    report.source = source->description();
    report.rows = shape.rows;
    report.columns = shape.columns;
    report.integer = shape.integer;
  });
  return Signals::exit_code();
}

}  // namespace crop::internal
