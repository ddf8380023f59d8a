// The way into the engine: from a source of baskets to an answer.
#pragma once

#include <functional>
#include <string_view>

#include "engine/query.hpp"
#include "engine/run_stats.hpp"
#include "engine/way.hpp"
#include "parallel/crew.hpp"
#include "sketch/sketch_reader.hpp"

namespace crop::internal {

struct Outcome : Finding {
  bool complete = true;  // false for a report on the way, or after a stop
  RunStats stats;
  bool was_to_be_exact = false;
};

// What the caller hears of while the engine runs. They are called one at a time, from any thread.
struct Watchers {
  std::function<void(const Outcome&)> on_report = [](const Outcome&) {};
  // `source` lasts until the next on_pass or on_last_read.
  std::function<void(std::uint64_t pass, const BasketSource& source)> on_pass =
      [](std::uint64_t, const BasketSource&) {};
  std::function<void()> on_last_read = [] {};
  std::function<void(std::string_view why)> on_way = [](std::string_view) {};
  std::function<void(const RunStats&)> on_round = [](const RunStats&) {};
  // How much of a count of whole rows is done, from 0 to 1.
  std::function<void(double share)> on_counting = [](double) {};
};

// What the program that runs the engine brings.
struct Host {
  CrewFactory make_crew = thread_crew;
  Doorbell* doorbell = nullptr;    // stops the run, or asks it for a report
  SketchReader* sketch = nullptr;  // to start from, if the settings say so
  Watchers watchers{};
};

// Reads the source to its end, or until it is stopped, and answers the question. The source is made
// with Plan::source. Throws Error.
Outcome mine(BasketSource& source, const Query& query, const Host& host = {});

}  // namespace crop::internal
