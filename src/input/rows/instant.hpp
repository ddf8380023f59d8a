// The time of a row as one number, and as the start of a key.
#pragma once

#include <endian.h>

#include <string>
#include <string_view>

#include "base/plain_bytes.hpp"
#include "items/stretch.hpp"

namespace crop::internal {

// Its bytes compare with memcmp as the instants do.
inline std::uint64_t instant_key(Instant time) {
  return htobe64(static_cast<std::uint64_t>(time ^ kEarliest));
}

inline void append_instant_key(Instant time, std::string& key) {
  key += bytes_of_value(instant_key(time));
}

// Of the start of such a key.
inline Instant instant_in(std::string_view key) {
  return static_cast<Instant>(be64toh(value_at<std::uint64_t>(key.data()))) ^ kEarliest;
}

}  // namespace crop::internal
