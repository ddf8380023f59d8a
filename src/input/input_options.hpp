// How to read baskets: the checked form of the input options.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crop::internal {

enum class InputFormat { kAuto, kFimi, kBaskets, kLong, kOneHot, kBagOfWords };

// A column is a name from the header or a 1-based number.
struct InputOptions {
  std::vector<std::string> paths;  // "-" is standard input; never empty
  InputFormat format = InputFormat::kAuto;
  std::optional<char> delimiter;
  std::optional<bool> header;  // --header or --no-header; otherwise told from the content
  std::vector<std::string> ignore_columns;
  std::vector<std::string> basket_columns;
  std::optional<std::string> item_column;
  std::optional<std::string> vocabulary_path;
  std::optional<std::string> encoding;  // any name that iconv knows
};

}  // namespace crop::internal
