// A host that is cut off or frozen closes no connection, so MPI would wait for it without end.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <future>
#include <thread>

namespace crop::internal {

inline constexpr std::chrono::seconds kDefaultSilenceLimit{60};

// From CROP_MPI_TIMEOUT. Throws UsageError unless that is unset or a whole number of seconds.
std::chrono::seconds silence_limit();

// Rank 0 and each other rank send each other beats from a thread of their own, so a rank that is
// busy, or waits for input, is not taken for lost.
class Pulse {
 public:
  // Is called on that thread, for the first rank that falls silent.
  using OnSilence = std::function<void(std::size_t rank, std::chrono::seconds limit)>;

  // Rank 0's `limit` replaces the others' with its first beat.
  Pulse(std::chrono::seconds limit, OnSilence on_silence);
  Pulse(const Pulse&) = delete;
  Pulse& operator=(const Pulse&) = delete;
  // Collective: it waits for the last beats, as MPI must end with no message under way.
  ~Pulse();

 private:
  std::promise<void> parting_;
  std::thread thread_;
};

}  // namespace crop::internal
