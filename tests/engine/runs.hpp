// Runs the engine, or one way of counting alone, and notes which paths it took.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "engine/plain_count.hpp"
#include "support/folder.hpp"

namespace crop::internal {

// What the orders to the workers show.
struct Paths {
  int blocks = 0;  // of whole rows
  int sorted_blocks = 0;
  int bit_matrices = 0;
  int with_pair_tables = 0;
  int blocks_in_pieces = 0;
  int blocks_of_wide_labels = 0;
  int rounds = 0;  // of summaries
  int rounds_with_a_cut = 0;
  std::set<std::size_t> counter_bytes;
  std::set<std::size_t> workers_used;  // by each block
  int most_open_files = 0;             // in TMPDIR, while a block is counted
};

struct Trial {
  Settings settings{.question = {},
                    .min_support = {},
                    .parameters = {},
                    .loaded_parameters = {},
                    .shard = {},
                    .classic = {},
                    .memory = 32 * kMiB,
                    .workers = 2,
                    .save_path = {}};
  SampleSource::Kind source = SampleSource::Kind::kFile;
  Host host{.make_crew = local_crew};
  // If not 0, whole rows get just this, so that a small sample takes the paths of a large input.
  std::size_t rows_bytes = 0;
  std::uint32_t tile_items = 0;  // the same for names on disk
  bool has_tmpdir = true;
  std::function<void(const Paths&)> before_block = [](const Paths&) {};
};

struct TrialResult {
  KeptFinding found;
  Paths paths;
  std::uint64_t passes = 0;
  bool complete = true;
  std::vector<WorkerLoad> loads;
  std::vector<std::string> ways;  // as mine() explains them
};

enum class WayKind { kClassic, kSummaries, kWholeRows };

TrialResult run_way(WayKind kind, const Sample& sample, const Trial& trial);
TrialResult run_mine(const Sample& sample, const Trial& trial);

// Some questions for each selector. The sample decides their kind of pairs.
std::vector<Question> some_questions(double minimum);
std::string text_of(const Question& question);

testing::AssertionResult is_true(const TrialResult& result, const PlainCount& truth);
testing::AssertionResult is_exact(const TrialResult& result, const PlainCount& truth);

}  // namespace crop::internal
