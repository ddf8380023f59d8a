#include "input/arrow/parquet.hpp"

#include <sys/stat.h>

#include <array>
#include <string_view>

#include "base/error.hpp"
#include "base/file.hpp"
#include "input/bytes/input_file.hpp"

namespace crop::internal {

bool may_be_parquet(const std::string& path) try {
  struct stat status {};
  if (is_standard_input(path) || stat(path.c_str(), &status) != 0) return false;
  if (!S_ISREG(status.st_mode) || status.st_size == 0) return S_ISDIR(status.st_mode);
  std::array<char, 5> head{};
  File::open_to_read(path).read(head.data(), head.size());
  return std::string_view(head.data(), head.size()) == "PAR1\x15";
} catch (const Error&) {
  return false;  // whoever reads the file reports it
}

}  // namespace crop::internal
