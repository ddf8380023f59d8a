// Reads the values of options. Each throws UsageError, naming `option`, for one it cannot take.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/settings.hpp"

namespace crop::internal {

[[noreturn]] void throw_bad_value(std::string_view option, std::string_view text,
                                  std::string_view wanted);

std::uint64_t parse_integer(std::string_view option, std::string_view text, std::uint64_t least,
                            std::uint64_t most);
double parse_magnitude(std::string_view option, std::string_view text);
// 64M, 1.5G, 512MiB: powers of 1024.
std::size_t parse_memory(std::string_view option, std::string_view text);
// 0.14, 14% or 1e-3, exactly.
Fraction parse_share(std::string_view option, std::string_view text);
// 1.5 or 2e3, exactly.
Fraction parse_factor(std::string_view option, std::string_view text);
Shard parse_shard(std::string_view option, std::string_view text);

// 500ms, 5s, 2m, 1.5h or 7d.
Duration parse_duration(std::string_view option, std::string_view text);
// The same, or a number of baskets.
Stretch parse_stretch(std::string_view option, std::string_view text);

// The parts of comma-separated lists, trimmed.
std::vector<std::string> split_lists(const std::vector<std::string>& lists);

// The item that `text` would be in a cell of the input: decoded and trimmed.
std::string parse_item(std::string_view option, std::string_view text);

}  // namespace crop::internal
