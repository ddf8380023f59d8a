// gzip, zstd, xz and bzip2, told by their first bytes.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "input/bytes/byte_stream.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

// The name of the compression that starts with `head`, or empty.
std::string_view compression_of(std::string_view head);

// The memory that unpacking the file takes, as its header says. 0 for a file that is not packed or
// cannot be read, and for a pipe, which must not be read yet.
std::size_t window_of_file(const std::string& path);

// What --memory holds for a decompressor.
struct WindowRoom {
  std::size_t bytes = 0;
  NoteBox* notes = nullptr;  // told of a window that takes more
};

// Several members in a row are one stream. Damage and a missing end throw Error, naming `file`.
std::unique_ptr<ByteStream> decompress(std::string_view compression, ByteStream& packed,
                                       const std::string& file, WindowRoom room);

}  // namespace crop::internal
