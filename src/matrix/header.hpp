// The top of a Matrix Market file: its banner, comments and size line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "input/text/text_chunk.hpp"

namespace crop::internal {

inline constexpr std::uint64_t kMaxDimension = std::uint64_t{1} << 48;
inline constexpr std::uint64_t kMaxEntries = std::uint64_t{1} << 62;

enum class Storage { kCoordinate, kArray };
enum class Field { kReal, kInteger, kPattern };
enum class Symmetry { kGeneral, kSymmetric, kSkewSymmetric };

struct MatrixHeader {
  Storage storage = Storage::kCoordinate;
  Field field = Field::kReal;
  Symmetry symmetry = Symmetry::kGeneral;
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  std::uint64_t entries = 0;  // the lines that follow
  std::string kind;           // "real symmetric", for people
};

class HeaderParser {
 public:
  // Takes a chunk of one line, until complete(). Throws Error.
  void take(const TextChunk& line);

  bool has_banner() const { return !header_.kind.empty(); }
  bool complete() const { return complete_; }
  const MatrixHeader& header() const { return header_; }

 private:
  void take_banner(const TextChunk& line);
  void take_size(const TextChunk& line);

  MatrixHeader header_;
  bool complete_ = false;
};

}  // namespace crop::internal
