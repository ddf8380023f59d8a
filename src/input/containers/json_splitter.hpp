// Cuts JSON into its records as it streams, so that one long array needs no more memory than lines.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "input/bytes/byte_stream.hpp"
#include "input/note_box.hpp"

namespace crop::internal {

inline constexpr std::size_t kDeepestJson = 64;

// Whether the first line of `head` starts JSON, or the same as Python prints it.
bool starts_as_json(std::string_view head);

struct JsonSplitting {
  std::string file;
  std::size_t max_record_bytes;
  // In a file that is one object: the key whose value lists the records, or "*" if each value is
  // one.
  std::optional<std::string> key;
  bool has_columns;  // the options name some, so a lone object is a record
  const Adviser* adviser;
  bool skips_bad;  // in a file of a record a line, a broken one then ends with its line
};

// Gives a record a line, after its location: see TextOrigin::has_locations. The records are the
// values at the top, or the elements of an array of arrays or objects there. Throws Error for
// what is cut off, nested too deeply or too long; all else in a record is left to its parser.
std::unique_ptr<ByteStream> split_json(ByteStream& text, JsonSplitting splitting);

}  // namespace crop::internal
