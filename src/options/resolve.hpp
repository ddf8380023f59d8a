// Turns flags into checked values. Everything here throws UsageError for what makes no sense.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/settings.hpp"
#include "items/basket_source.hpp"
#include "options/flags.hpp"
#include "report/report.hpp"

namespace crop::internal {

// The least count of a row when ranking by a measure, unless a threshold is given: the measures of
// pairs seen once or twice are noise, and would fill the top.
inline constexpr std::uint64_t kDefaultMinCount = 5;

// Stands among the arguments for input that is in memory. No file has this name.
inline constexpr std::string_view kInMemory;

struct OutputOptions {
  std::optional<std::string> path;
  ReportFormat format = ReportFormat::kTsv;
};

// With `fixed_workers`, there are that many, and --workers limits only the parsing threads.
Settings resolve_settings(const Flags& flags, std::size_t fixed_workers = 0);
// --memory, or a default that fits the machine and its cgroups.
std::size_t resolve_memory(const Flags& flags);
// Also refuses an output that would replace an input, and throws Error if its format cannot be
// made.
OutputOptions resolve_output(const Flags& flags);

// A --resume of the file of --save is dropped while that does not exist, so that one command serves
// the first run and the later ones. Also warns of an output that is not what its name says.
std::vector<Note> settle_files(Flags& flags);

// What the flags leave open becomes as the sketch has it. The loader refuses what they contradict.
void adopt_flags(const SketchHeader& header, Flags& flags);

// Those of --measures, and then that of --rank-by.
std::vector<Measure> shown_measures(const Flags& flags);
bool uses_default_min_count(const Flags& flags);
// Pairs of values have no counts, so a --min-count above 1 stands for this --min-value; else 0.
std::uint64_t min_count_as_value(const Flags& flags);

}  // namespace crop::internal
