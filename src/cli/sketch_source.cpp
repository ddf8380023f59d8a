#include "cli/sketch_source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/log.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

std::string filter_as_options(const SketchParameters& saved) {
  constexpr std::size_t kMostShown = 5;
  std::vector<std::string> parts;
  const auto add = [&](std::string_view option, const std::vector<std::string>& names) {
    const std::size_t shown = std::min(names.size(), kMostShown);
    for (std::size_t i = 0; i < shown; ++i)
      parts.push_back(fmt::format("{} {}", option, excerpt(names[i])));
    if (shown < names.size())
      parts.push_back(fmt::format("and {} more", with_commas(names.size() - shown)));
  };
  add("--item", saved.focus);
  add("--exclude", saved.excluded);
  return fmt::format("{}", fmt::join(parts, " "));
}

void set_sketch_source(const std::string& name, const SketchParameters& saved, Report& report) {
  report.sketch_filter = {saved.focus, saved.excluded};
  report.source = report.sketch_filter.empty()
                      ? name
                      : fmt::format("{} (saved with {})", name, filter_as_options(saved));
}

}  // namespace crop::internal
