// Values as they lie in memory, at any alignment.
#pragma once

#include <cstring>
#include <string_view>

namespace crop::internal {

template <class T>
std::string_view bytes_of_value(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <class T>
[[gnu::always_inline]] inline T value_at(const void* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

// Takes it off the front of `bytes`.
template <class T>
T take_value(std::string_view& bytes) {
  const auto value = value_at<T>(bytes.data());
  bytes.remove_prefix(sizeof value);
  return value;
}

}  // namespace crop::internal
