// Usage: crop_manual TEMPLATE OUTPUT
// Fills in the man page or a completion script when crop is built.
#include <array>
#include <cstdio>
#include <stdexcept>

#include "base/atomic_file.hpp"
#include "manual/sections.hpp"

namespace crop::internal {
namespace {

std::string read_text(const std::string& path) {
  const File file = File::open_to_read(path);
  std::string text;
  std::array<char, 4096> buffer{};
  while (const std::size_t size = file.read(buffer.data(), buffer.size()))
    text.append(buffer.data(), size);
  return text;
}

std::string fill_in(const std::string& text) {
  const Commands commands = list_commands();
  return replaced(text, {{"@VERSION@", CROP_VERSION},
                         {"@COMMAND_NAMES@", command_names(commands)},
                         {"@MAN_SYNOPSIS@\n", man_synopsis(commands)},
                         {"@MAN_COMMANDS@\n", man_commands(commands)},
                         {"@MAN_EXAMPLES@\n", man_examples(commands)},
                         {"@BASH_OPTIONS@\n", bash_options(commands)},
                         {"@BASH_VALUES@\n", bash_values(commands)},
                         {"@ZSH_COMMANDS@\n", zsh_commands(commands)},
                         {"@ZSH_OPTIONS@\n", zsh_options(commands)}});
}

}  // namespace
}  // namespace crop::internal

int main(int argc, char** argv) {
  using namespace crop::internal;
  try {
    if (argc != 3) throw std::invalid_argument("it takes a template and an output");
    AtomicFile output(argv[2]);
    output.write(fill_in(read_text(argv[1])));
    output.commit(false);
    return 0;
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "crop_manual: %s\n", error.what());
    return 1;
  }
}
