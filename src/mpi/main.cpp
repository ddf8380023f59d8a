// crop-mpi: rank 0 runs the command line, and every rank, that one too, runs a worker.
#include <fmt/format.h>

#include <cstdlib>
#include <thread>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/signals.hpp"
#include "mpi/foreman.hpp"
#include "mpi/lost_host.hpp"
#include "mpi/pulse.hpp"
#include "mpi/rank_worker.hpp"

namespace crop::internal {
namespace {

[[noreturn]] void end_all_ranks(int code) {
  MPI_Abort(MPI_COMM_WORLD, code);
  std::_Exit(code);
}

// Rank 0 may be blocked on a stalled pipe, so a worker does not wait for it to tell of a failure.
void work(Wire& wire, Region& board) {
  std::string cause;
  try {
    return serve_rank(wire, board, Signals::doorbell());
  } catch (const std::bad_alloc&) {
    cause = "out of memory; try a lower --memory";
  } catch (const std::exception& error) {
    cause = error.what();
  }
  log_error(fmt::format("worker {} of {} failed: {}", wire.rank() + 1, wire.ranks(), cause));
  end_all_ranks(EXIT_FAILURE);
}

int lead(int argc, const char* const* argv, Wire& wire, Region& board) {
  // After a failure, the workers' round is not worth a longer wait than this.
  constexpr std::chrono::milliseconds kPatience{1000};
  Foreman foreman(wire, board);
  std::thread own_worker([&] { work(wire, board); });
  const auto hire = [&](std::size_t workers, std::size_t board_size, const WorkerFactory&) {
    return foreman.hire(workers, board_size);
  };
  const int code = run_program(argc, argv, {hire, wire.ranks()});
  note_end_of_report();  // which a failure may have left open
  if (!foreman.dismiss(kPatience)) end_all_ranks(code);
  own_worker.join();
  log_detail(fmt::format("sent {} bytes to each other rank, and received {} from them",
                         foreman.traffic().to_each, foreman.traffic().from_all));
  return code;
}

int run_rank(int argc, const char* const* argv) {
  Wire wire;
  Region board;
  if (wire.rank() == 0) return lead(argc, argv, wire, board);
  // The launcher signals every rank. A stop only hurries a worker, as rank 0 needs it for a report.
  const Signals signals;
  work(wire, board);
  return EXIT_SUCCESS;
}

// Nothing is thrown past the pulse, as its destructor waits for all ranks.
int run_with_pulse(int argc, const char* const* argv, std::chrono::seconds limit) {
  const Pulse pulse(limit, give_up_on_rank);
  try {
    return run_rank(argc, argv);
  } catch (const std::exception& error) {
    log_error(error.what());
    end_all_ranks(EXIT_FAILURE);
  }
}

}  // namespace
}  // namespace crop::internal

int main(int argc, char** argv) {
  using namespace crop::internal;
  constexpr int kWrongUsage = 2;
  int threading = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  try {
    if (threading < MPI_THREAD_MULTIPLE)
      throw std::runtime_error("this MPI lacks MPI_THREAD_MULTIPLE");
    if (rank == 0) watch_standard_output();
    const std::chrono::seconds limit = rank == 0 ? silence_limit() : kDefaultSilenceLimit;
    const int code = run_with_pulse(argc, argv, limit);
    finalize_within(limit);
    return code;
  } catch (const UsageError& error) {
    log_error(error.what());
    end_all_ranks(kWrongUsage);
  } catch (const std::exception& error) {
    log_error(error.what());
    end_all_ranks(EXIT_FAILURE);
  }
}
