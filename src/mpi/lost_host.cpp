#include "mpi/lost_host.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <condition_variable>
#include <cstdlib>
#include <future>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "cli/log.hpp"
#include "mpi/launcher_process.hpp"
#include "report/output.hpp"

namespace crop::internal {
namespace {

std::mutex output_mutex;
std::condition_variable report_ended;
bool is_in_report = false;
std::optional<LauncherProcess> launcher;  // on rank 0

// Not by MPI_Abort, which may wait for the lost host too. The lock stays, so no report can begin.
[[noreturn]] void give_up(const std::string& cause) {
  std::unique_lock lock(output_mutex);
  report_ended.wait(lock, [] { return !is_in_report; });
  log_error(fmt::format("{}; if no host is lost, raise CROP_MPI_TIMEOUT", cause));
  if (launcher) launcher->end();
  std::_Exit(EXIT_FAILURE);
}

}  // namespace

void watch_standard_output() {
  launcher.emplace();
  const auto before_write = [](std::size_t size) {
    const std::scoped_lock lock(output_mutex);
    is_in_report = true;
    launcher->reserve(size);
  };
  relay_standard_output(before_write, note_end_of_report);
}

void note_end_of_report() {
  const std::scoped_lock lock(output_mutex);
  is_in_report = false;
  report_ended.notify_all();
}

void give_up_on_rank(std::size_t rank, std::chrono::seconds silence) {
  // The beats must go on meanwhile, or the other ranks would give up on this one.
  std::thread(give_up, fmt::format("rank {} has been silent for {} s", rank, silence.count()))
      .detach();
}

void finalize_within(std::chrono::seconds limit) {
  std::promise<void> finalized;
  const std::jthread guard([limit, done = finalized.get_future()] {
    if (done.wait_for(limit) == std::future_status::timeout) {
      give_up(fmt::format("the ranks have not all ended after {} s", limit.count()));
    }
  });
  MPI_Finalize();
  finalized.set_value();
}

}  // namespace crop::internal
