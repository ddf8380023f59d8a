// What stands between a report's text and its file.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

namespace crop::internal {

class Encoder {
 public:
  using Sink = std::function<void(std::string_view)>;

  Encoder() = default;
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  virtual ~Encoder() = default;

  // It may hold bytes back until the last call.
  virtual void encode(std::string_view text, bool is_last, const Sink& sink) = 0;
};

// For a name that ends in .gz or .zst, in any case, and else null.
std::unique_ptr<Encoder> compressor_for(std::string_view path);
// The name without such an ending.
std::string_view uncompressed_name(std::string_view path);

}  // namespace crop::internal
