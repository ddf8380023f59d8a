// An empty folder that lasts for one test.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <set>
#include <string>

#include "base/error.hpp"
#include "base/file.hpp"

namespace crop::internal {

class Folder {
 public:
  Folder() {
    if (mkdtemp(path_.data()) == nullptr) throw_system_error(path_);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  std::string read(const std::string& name) const {
    std::string content(std::filesystem::file_size(*this / name), '\0');
    File::open_to_read(*this / name).read(content.data(), content.size());
    return content;
  }

  std::set<std::string> names() const {
    std::set<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(path_)) {
      found.insert(entry.path().filename());
    }
    return found;
  }

 private:
  std::string path_ = testing::TempDir() + "crop-test-XXXXXX";
};

}  // namespace crop::internal
