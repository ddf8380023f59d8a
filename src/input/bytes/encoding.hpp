// Encodings that must be converted before lines can be found: UTF-16, and any that the user names.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "input/bytes/byte_stream.hpp"

namespace crop::internal {

inline constexpr std::string_view kUtf8Name = "UTF-8";

struct Encoding {
  std::string name;  // empty if nothing says: then UTF-8, or else Windows-1252
  std::size_t mark_size = 0;
};

// A byte-order mark settles it, then the name that the user gave, then the look of `head`.
Encoding encoding_of(std::string_view head, const std::optional<std::string>& given);

// Throws UsageError unless iconv knows the name.
void check_encoding_name(const std::string& name);

// Whether this system can convert `text`, which may end inside a character.
bool is_valid_in(const std::string& encoding, std::string_view text);

// Holds the cause alone. All the text before the fault was given out, so its catcher has the line.
class UndecodableText : public Error {
 public:
  using Error::Error;
};

std::unique_ptr<ByteStream> convert_to_utf8(const std::string& encoding, ByteStream& encoded);

}  // namespace crop::internal
