// Files and pipes without a name, for code under test that takes a path.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "base/file.hpp"

namespace crop::internal {

inline File file_of(std::string_view bytes) {
  File file(memfd_create("sample", 0), "sample");
  file.write(bytes);
  return file;
}

struct Pipe {
  explicit Pipe(int flags = 0) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), flags) != 0) throw_system_error("pipe");
    out = File(ends[0], "pipe");
    in = File(ends[1], "pipe");
  }
  File out;
  File in;
};

inline std::string path_of(const File& file) {
  return "/proc/self/fd/" + std::to_string(file.descriptor());
}

}  // namespace crop::internal
