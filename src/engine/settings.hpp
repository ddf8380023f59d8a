// What the engine is to do, and with how much.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "answer/question.hpp"
#include "items/stretch.hpp"
#include "sketch/sketch_format.hpp"
#include "worker/protocol.hpp"

namespace crop::internal {

inline constexpr std::size_t kLeastMemory = 4 * kMiB;
inline constexpr std::size_t kDefaultMemory = 512 * kMiB;
inline constexpr std::size_t kMaxWorkers = 1024;

enum class Passes { kAsTheInputAllows, kOne, kUntilExact };

// Query checks these.
struct Settings {
  Question question;
  std::optional<Fraction> min_support;
  bool needs_totals = false;  // a measure is shown, ranked by, or has a threshold
  bool shows_p = false;
  std::optional<std::uint64_t> population{};  // if it is not the number of baskets
  bool counts_empty_baskets = false;
  bool has_groups = false;
  SketchParameters parameters;
  // Those of the sketches to load, if this run asks for only some of their pairs.
  std::optional<SketchParameters> loaded_parameters;
  Shard shard;
  std::optional<ClassicSettings> classic;  // with 0 buckets, as many as suit the memory
  std::size_t memory = kDefaultMemory;
  std::size_t window_bytes = 0;  // what unpacking the input takes; unknown for a pipe
  std::size_t workers = 1;
  std::size_t most_threads = kMaxWorkers;  // that parse
  bool has_ranks = false;  // the workers are those of MPI, whose runtime is outside the budget
  bool keep_all = false;   // the summaries are to be saved, so they serve more than this question
  bool live = false;       // reports are due while the stream runs
  bool resumes = false;    // it starts from a sketch
  Passes passes = Passes::kAsTheInputAllows;
  std::uint64_t report_every = 0;  // baskets
  Stretch last{};                  // that each report covers, if not the whole input
  bool has_times = false;          // the source tells each basket's; or else the clock does
  // Written at the end of the first pass, and if live at each report.
  std::optional<std::string> save_path;
  bool measure_memory = false;

  bool has_sketch() const { return keep_all || resumes; }
  // Throws Error if there are more baskets than the population.
  Question question_for(const StreamTotals& totals) const;
};

}  // namespace crop::internal
