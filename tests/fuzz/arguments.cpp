// Fuzzes the values of options, and the lines that crop query reads.
#include <cmath>

#include "base/error.hpp"
#include "cli/query_lines.hpp"
#include "fuzz/fuzzing.hpp"
#include "options/values.hpp"

namespace crop::internal {
namespace {

template <class Parse, class IsValid>
void try_value(std::string_view text, Parse parse, IsValid is_valid) {
  try {
    require(is_valid(parse("--option", text)), "a value that is taken is within its range");
  } catch (const UsageError& error) {
    require(std::string_view(error.what()).starts_with("--option"), "a refusal names the option");
  }
}

void try_values(std::string_view text) {
  try_value(text, parse_magnitude, [](double value) { return std::isfinite(value) && value >= 0; });
  try_value(text, parse_memory, [](std::size_t bytes) { return bytes >= kLeastMemory; });
  try_value(text, parse_share, [](Fraction share) { return share.of(1ULL << 53) <= 1ULL << 53; });
  try_value(text, parse_shard, [](Shard shard) { return !shard.interval().empty(); });
  try_value(text, parse_stretch,
            [](Stretch stretch) { return (stretch.baskets > 0) != (stretch.time > 0); });
  try_value(text, parse_item, [](const std::string& name) {
    return !name.empty() && utf8_prefix(name) == name.size();
  });
  const auto commas = static_cast<std::size_t>(std::ranges::count(text, ','));
  require(split_lists({std::string(text)}).size() == commas + 1, "a comma parts a list");
}

void try_query_lines(std::string_view text) {
  dup2(File::open_to_read(Offered(text).path()).descriptor(), STDIN_FILENO);
  NoteBox notes;
  try {
    read_query_lines(
        std::nullopt, notes,
        [](std::string_view a, std::string_view b) {
          require_name(a);
          require_name(b);
        },
        [] {});
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("standard input:"),
            "a refusal names the input");
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try_values(as_text(data, size));
  try_query_lines(as_text(data, size));
  return 0;
}

}  // namespace crop::internal
