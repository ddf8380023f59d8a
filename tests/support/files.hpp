// Files without a name, for code under test that takes a path.
#pragma once

#include <sys/mman.h>

#include <string>
#include <string_view>

#include "base/file.hpp"

namespace crop::internal {

inline File file_of(std::string_view bytes) {
  File file(memfd_create("sample", 0), "sample");
  file.write(bytes);
  return file;
}

inline std::string path_of(const File& file) {
  return "/proc/self/fd/" + std::to_string(file.descriptor());
}

}  // namespace crop::internal
