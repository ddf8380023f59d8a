// gzip, zstd, xz and bzip2, told by their first bytes.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "input/bytes/byte_stream.hpp"

namespace crop::internal {

// The name of the compression that starts with `head`, or empty.
std::string_view compression_of(std::string_view head);

// Several members in a row are one stream. Damage and a missing end throw Error, naming `file`.
std::unique_ptr<ByteStream> decompress(std::string_view compression, ByteStream& packed,
                                       const std::string& file);

}  // namespace crop::internal
