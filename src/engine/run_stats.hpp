// Where a run's time and memory went.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "parallel/outbox.hpp"

namespace crop::internal {

// The coordinator's stages. Workers count while it parses, so kCount is only the time it waited.
enum class Stage : std::uint8_t { kParse, kSieve, kCount, kRank };

struct RunStats {
  std::uint64_t passes = 0;         // times the input was read
  std::array<double, 4> seconds{};  // by Stage
  std::vector<WorkerLoad> workers;
  // Sampled after each round, if a watcher asks for it.
  std::size_t peak_memory = 0;
};

// Adds its own lifetime to a stage.
class StageTimer {
 public:
  StageTimer(RunStats& stats, Stage stage)
      : total_(stats.seconds[static_cast<std::size_t>(stage)]) {}
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer() {
    total_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  double& total_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace crop::internal
