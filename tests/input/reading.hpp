// Puts text where a source can read it, and reads it back in a form that is easy to compare.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/file.hpp"
#include "input/open_baskets.hpp"
#include "support/baskets.hpp"
#include "support/files.hpp"

// Options are written as {.header = true}.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

namespace crop::internal {

// "a|b/c": baskets in their order, items in theirs.
inline std::string shown(const std::vector<Basket>& baskets) {
  std::vector<std::string> rows;
  rows.reserve(baskets.size());
  for (const Basket& basket : baskets) rows.push_back(fmt::format("{}", fmt::join(basket, "|")));
  return fmt::format("{}", fmt::join(rows, "/"));
}

inline std::vector<Basket> sorted(std::vector<Basket> baskets) {
  for (Basket& basket : baskets) std::sort(basket.begin(), basket.end());
  std::sort(baskets.begin(), baskets.end());
  return baskets;
}

struct Result {
  std::string baskets;  // sorted if the table is long
  std::string description;
  std::string notes;
  std::string warnings;
  std::string error;
};

inline Result read_files(const std::vector<std::string>& texts, InputOptions options = {},
                         std::size_t chunk_bytes = 64 * kKiB) {
  std::vector<File> files;
  std::vector<std::string> paths = options.paths;
  files.reserve(texts.size());
  for (const std::string& text : texts) {
    paths.push_back(path_of(files.emplace_back(file_of(text))));
  }
  options.paths = paths;
  Result result;
  try {
    const auto source = open_baskets(options, test_resources());
    const std::vector<Basket> baskets = read_all(*source, chunk_bytes);
    result.description = source->description();
    const bool is_long = result.description.find("(long") != std::string::npos;
    result.baskets = shown(is_long ? sorted(baskets) : baskets);
    for (const Note& note : source->take_notes()) {
      (note.level == Note::Level::kInfo ? result.notes : result.warnings) += note.text + "\n";
    }
  } catch (const Error& error) {
    result.error = error.what();
  }
  return result;
}

inline Result read_text(std::string_view text, const InputOptions& options = {},
                        std::size_t chunk_bytes = 64 * kKiB) {
  return read_files({std::string(text)}, options, chunk_bytes);
}

inline std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (; times > 0; --times) all += text;
  return all;
}

}  // namespace crop::internal
