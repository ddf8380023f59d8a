// How a job ends when a host is lost: with a failure, and never in the middle of a report.
#pragma once

#include <chrono>
#include <cstddef>

namespace crop::internal {

// For rank 0, before it prints anything.
void watch_standard_output();
void note_end_of_report();

// Returns at once, and ends the job. A report that has begun is finished, as it needs no other
// rank.
void give_up_on_rank(std::size_t rank, std::chrono::seconds silence);

// MPI_Finalize, which waits for all ranks and allows no beats meanwhile.
void finalize_within(std::chrono::seconds limit);

}  // namespace crop::internal
