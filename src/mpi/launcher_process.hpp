// What rank 0 must make up for in mpirun, which it can if the two run on one machine. mpirun copies
// what rank 0 prints to its own standard output, and ignores a failure to write it. And it waits
// for a lost host for as long as TCP does.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>

#include "base/file.hpp"

namespace crop::internal {

// No byte is written to its output from here.
class LauncherProcess {
 public:
  LauncherProcess();

  // Sets room aside for `size` more bytes of its output. Throws Error if there is none.
  void reserve(std::size_t size);

  // Makes it exit with a failure, once it has passed on what we printed.
  void end() const;

 private:
  pid_t process_;  // 0 if it runs elsewhere
  File file_;
  std::uint64_t end_ = 0;  // of the room set aside so far
  bool has_output_ = false;
};

}  // namespace crop::internal
