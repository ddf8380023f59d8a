// Writes a zip archive whose members are not packed.
#pragma once

#include <zlib.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace crop::internal {

// Each member is a name and its content.
inline std::string stored_zip(const std::vector<std::pair<std::string, std::string>>& members) {
  const auto field = [](std::uint64_t value, std::size_t size) {
    std::string bytes;
    for (; bytes.size() < size; value >>= 8) bytes += static_cast<char>(value);
    return bytes;
  };
  std::string files;
  std::string directory;
  for (const auto& [name, content] : members) {
    const auto checksum =
        crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string facts = field(20, 2) + field(0, 8) + field(checksum, 4) +
                              field(content.size(), 4) + field(content.size(), 4) +
                              field(name.size(), 2) + field(0, 2);
    directory.append("PK\1\2")
        .append(field(20, 2))
        .append(facts)
        .append(field(0, 10))
        .append(field(files.size(), 4))
        .append(name);
    files.append("PK\3\4").append(facts).append(name).append(content);
  }
  return files + directory + "PK\5\6" + field(0, 4) + field(members.size(), 2) +
         field(members.size(), 2) + field(directory.size(), 4) + field(files.size(), 4) +
         field(0, 2);
}

}  // namespace crop::internal
