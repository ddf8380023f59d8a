// The time of a row as one number, and as the start of a key.
#pragma once

#include <endian.h>

#include <cstring>
#include <string>
#include <string_view>

#include "items/stretch.hpp"

namespace crop::internal {

// Its bytes compare with memcmp as the instants do.
inline std::uint64_t instant_key(Instant time) {
  return htobe64(static_cast<std::uint64_t>(time ^ kEarliest));
}

inline void append_instant_key(Instant time, std::string& key) {
  const std::uint64_t word = instant_key(time);
  key.append(reinterpret_cast<const char*>(&word), sizeof word);
}

// Of the start of such a key.
inline Instant instant_in(std::string_view key) {
  std::uint64_t word = 0;
  std::memcpy(&word, key.data(), sizeof word);
  return static_cast<Instant>(be64toh(word)) ^ kEarliest;
}

}  // namespace crop::internal
