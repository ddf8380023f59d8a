// How the start of a file is read, for a person to check.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/detection/context.hpp"
#include "input/input_options.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

struct PeekedBasket {
  std::vector<std::string> items;  // each with its value in brackets, if it has one
  std::uint64_t weight = 1;
};

struct Peek {
  std::string file;
  std::vector<std::string> wrappings;  // "gzip", "UTF-16LE"
  std::optional<InputFormat> format;   // nothing where crop would ask
  Explanation explanation;
  // The first few. Those of a long table have only the items that its first rows give them.
  std::vector<PeekedBasket> baskets;
  std::vector<Note> notes;
};

// Reads only a sample of the file at `path`. Throws as open_baskets() and its source do, but an
// ambiguous file is no error.
Peek peek_at(const std::string& path, InputOptions options, const SourceResources& resources);

}  // namespace crop::internal
