#include "engine/item_filter.hpp"

namespace crop::internal {
namespace {

std::vector<ItemId> sorted_ids(const std::vector<std::string>& names, Dictionary& dictionary) {
  std::vector<ItemId> ids;
  ids.reserve(names.size());
  for (const std::string& name : names) ids.push_back(dictionary.intern(name));
  std::ranges::sort(ids);
  return ids;
}

}  // namespace

ItemFilter::ItemFilter(const SketchParameters& parameters, Dictionary& dictionary)
    : focus_(sorted_ids(parameters.focus, dictionary)),
      excluded_(sorted_ids(parameters.excluded, dictionary)) {}

}  // namespace crop::internal
