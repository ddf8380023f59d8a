// Bytes in order, from a file or from a decoder stacked on one.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

namespace crop::internal {

enum class Wait { kNo, kYes };

class ByteStream {
 public:
  virtual ~ByteStream() = default;

  // Fills some of `buffer`, which is not empty. Returns 0 at the end, and again on each later call.
  // Returns nothing if it needs more from a pipe, and the doorbell has rung or it may not wait.
  virtual std::optional<std::size_t> read(std::span<char> buffer, Wait wait) = 0;
};

}  // namespace crop::internal
