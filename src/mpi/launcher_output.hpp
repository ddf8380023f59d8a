// mpirun copies what rank 0 prints to its own standard output, and ignores a failure to write it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/file.hpp"

namespace crop::internal {

// The file or device that the launcher writes to, if the launcher runs on this machine. No byte is
// written to it from here.
class LauncherOutput {
 public:
  LauncherOutput();

  // Sets room aside for `size` more bytes. Throws Error if there is none.
  void reserve(std::size_t size);

 private:
  File file_;
  std::uint64_t end_ = 0;  // of the room set aside so far
};

}  // namespace crop::internal
