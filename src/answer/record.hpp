// A record of RecordSorter, laid out alike in memory and on disk: two sizes, a key and a value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace crop::internal {

struct Record {
  struct Header {
    std::uint32_t key_size;
    std::uint32_t value_size;
  };

  std::string_view key;
  std::string_view value;

  // Reads the header alone.
  static Record stored_at(const char* bytes) {
    Header header{};
    std::memcpy(&header, bytes, sizeof header);
    const char* key = bytes + sizeof header;
    return {{key, header.key_size}, {key + header.key_size, header.value_size}};
  }

  std::size_t stored_size() const { return sizeof(Header) + key.size() + value.size(); }

  void store_at(char* bytes) const {
    const Header header{static_cast<std::uint32_t>(key.size()),
                        static_cast<std::uint32_t>(value.size())};
    std::memcpy(bytes, &header, sizeof header);
    std::memcpy(bytes + sizeof header, key.data(), key.size());
    std::memcpy(bytes + sizeof header + key.size(), value.data(), value.size());
  }
};

}  // namespace crop::internal
