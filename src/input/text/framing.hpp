// Where text may be cut into chunks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace crop::internal {

// As it stands, a record is a line. Formats whose records span lines override it.
class Framing {
 public:
  struct Cut {
    std::size_t bytes = 0;
    std::uint64_t records = 0;  // counted only under a limit
  };

  virtual ~Framing() = default;

  // The longest start of `text` that is whole records, at most `max_records` (or kNoLimit) of
  // them. The text is not yet decoded, and has TextChunk's margins. If it is the `last` of its
  // file, it ends with a line end.
  virtual Cut cut(std::string_view text, std::uint64_t max_records, bool last) const;

  // For messages: what a record is, and what is wrong with one that has no end.
  virtual std::string_view record_name() const { return "a line"; }
  virtual std::string_view why_unended(std::string_view /*text*/) const { return {}; }
};

}  // namespace crop::internal
