// Adds options under one heading of the help. It keeps CLI11, which is slow to compile, in
// flags.cpp.
#pragma once

#include "options/flags.hpp"

namespace crop::internal {

class OptionGroup {
 public:
  OptionGroup(CLI::App& app, const char* title) : app_(app), title_(title) {}

  void flag(const char* names, bool& value, const char* help);
  // The last use counts, so that a script can override its own defaults.
  void text(const char* names, const char* type, Flags::Text& value, const char* help);
  void texts(const char* names, const char* type, Flags::Texts& values, const char* help);

 private:
  CLI::App& app_;
  const char* title_;
};

}  // namespace crop::internal
