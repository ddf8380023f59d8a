// The plain values of one JSON record, each with its path. This is all that needs simdjson.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "input/rows/row.hpp"

namespace crop::internal {

class JsonValueSink {
 public:
  virtual ~JsonValueSink() = default;

  // The path is like "price", "user.name", "tags[]" or "events[].aid", or "[]" in a record that is
  // an array. A null has no text, and an empty array gives one cell of type kList. The text lasts
  // until the next record. In a value or a key that `is_spoiled`, U+FFFD stands for what no item
  // may hold: a NUL, or half a surrogate pair.
  virtual void take(std::string_view path, const Cell& value, bool is_spoiled) = 0;
};

// One for each chunk.
class JsonValueReader {
 public:
  static constexpr std::size_t kPadding = 64;

  // Throws Error if simdjson cannot be loaded.
  JsonValueReader();
  JsonValueReader(const JsonValueReader&) = delete;
  JsonValueReader& operator=(const JsonValueReader&) = delete;
  ~JsonValueReader();

  // Also takes what Python prints: single quotes, None, True, NaN and integers of any length.
  // kPadding bytes after `record` must be readable. Throws RowError.
  void read(std::string_view record, JsonValueSink& sink);

 private:
  class Walk;
  std::unique_ptr<Walk> walk_;
};

}  // namespace crop::internal
