// Reads the settings and figures under /proc and /sys.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <string>

#include "base/file.hpp"

namespace crop::internal {

// The start of the file, or nothing.
inline std::string read_kernel_file(const std::string& path) {
  const File file(open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
  std::array<char, 8192> text{};
  const ssize_t size = file.is_open() ? read(file.descriptor(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

}  // namespace crop::internal
