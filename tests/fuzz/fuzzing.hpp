// What the fuzz targets share: a check that stops the run, and a case's bytes as a file or a pipe.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>

#include "base/file.hpp"
#include "input/text/utf8.hpp"
#include "support/files.hpp"

namespace crop::internal {

inline void require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "this does not hold: %s\n", claim);
  std::abort();
}

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

inline void require_name(std::string_view name) {
  require(!name.empty() && utf8_prefix(name) == name.size(), "a name is UTF-8 and not empty");
}

// Bytes that can be opened by a path. In a pipe they must fit its buffer of 64 KiB.
class Offered {
 public:
  enum class As { kFile, kPipe };

  explicit Offered(std::string_view bytes, As kind = As::kFile) {
    if (kind == As::kFile) {
      file_ = file_of(bytes);
      return;
    }
    Pipe pipe(O_NONBLOCK);
    pipe.in.write(bytes);
    file_ = std::move(pipe.out);
  }

  std::string path() const { return path_of(file_); }

 private:
  File file_;
};

}  // namespace crop::internal
