// Plain data as it lies in memory, for another process of the same version and byte order. The
// writer and the reader have the same methods, so that one function can list the fields for both.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/error.hpp"

namespace crop::internal {

struct FlatWriter {
  template <class T>
  void array(const T* first, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (count > 0) bytes.append(reinterpret_cast<const char*>(first), count * sizeof(T));
  }
  template <class T>
  void value(const T& one) {
    array(&one, 1);
  }
  // Calls `each` for the elements of a vector that are no plain data.
  template <class Vector, class Each>
  void list(const Vector& all, const Each& each) {
    value(std::uint64_t{all.size()});
    for (const auto& one : all) each(one);
  }
  // A vector or a string.
  template <class Vector>
  void values(const Vector& all) {
    value(std::uint64_t{all.size()});
    array(all.data(), all.size());
  }
  template <class Vector>
  void optional_values(const std::optional<Vector>& all) {
    value(all.has_value());
    if (all) values(*all);
  }

  std::string bytes;
};

// Throws Error if the bytes end too soon.
struct FlatReader {
  template <class T>
  void array(T* first, std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    require(count, sizeof(T));
    if (count > 0) std::memcpy(first, bytes.data(), count * sizeof(T));
    bytes.remove_prefix(count * sizeof(T));
  }
  template <class T>
  void value(T& one) {
    array(&one, 1);
  }
  template <class Vector, class Each>
  void list(Vector& all, const Each& each) {
    all.resize(count());
    for (auto& one : all) each(one);
  }
  template <class Vector>
  void values(Vector& all) {
    all.resize(count());
    array(all.data(), all.size());
  }
  template <class Vector>
  void optional_values(std::optional<Vector>& all) {
    bool is_there = false;
    value(is_there);
    if (is_there) values(all.emplace());
  }

  std::size_t count() {
    std::uint64_t read = 0;
    value(read);
    require(read, 1);
    return read;
  }
  void require(std::size_t count, std::size_t size) const {
    if (count > bytes.size() / size) throw Error("the pickled data is cut short");
  }

  std::string_view bytes;
};

}  // namespace crop::internal
