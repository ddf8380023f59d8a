// Where a run's time and memory went.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "parallel/outbox.hpp"

namespace crop::internal {

// The coordinator's stages. Workers may count while it parses, so kCount is only the time that it
// waited for them, or counted a round itself.
enum class Stage : std::uint8_t { kParse, kSieve, kCount, kRank };

class StageTimer;

struct RunStats {
  std::uint64_t passes = 0;         // times the input was read
  std::array<double, 4> seconds{};  // by Stage
  std::vector<WorkerLoad> workers;
  // Sampled after each round, if a watcher asks for it.
  std::size_t peak_memory = 0;
  StageTimer* running = nullptr;
};

// Adds its own lifetime to a stage, and takes it from the stage that it interrupts.
class StageTimer {
 public:
  StageTimer(RunStats& stats, Stage stage)
      : stats_(stats),
        total_(stats.seconds[static_cast<std::size_t>(stage)]),
        outer_(std::exchange(stats.running, this)) {}
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer() {
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    total_ += seconds;
    if (outer_ != nullptr) outer_->total_ -= seconds;
    stats_.running = outer_;
  }

 private:
  RunStats& stats_;
  double& total_;
  StageTimer* outer_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace crop::internal
