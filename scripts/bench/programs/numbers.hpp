// Reads the benchmark's inputs, which are lines of decimal numbers. Shares no code with crop.
#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

// Calls on_line(numbers) for each line that has any. "-" is standard input.
template <class OnLine>
void read_lines(const std::string& path, OnLine on_line) {
  std::FILE* file = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (file == nullptr) throw std::runtime_error("cannot open " + path);
  std::array<unsigned char, 1 << 16> buffer{};
  std::vector<std::uint32_t> numbers;
  std::uint32_t value = 0;
  bool in_number = false;
  const auto take = [&](unsigned byte) {
    if (byte - '0' < 10) {
      value = value * 10 + (byte - '0');
      in_number = true;
      return;
    }
    if (in_number) numbers.push_back(value);
    value = 0;
    in_number = false;
    if (byte == '\n' && !numbers.empty()) {
      on_line(numbers);
      numbers.clear();
    }
  };
  while (const std::size_t size = std::fread(buffer.data(), 1, buffer.size(), file)) {
    for (std::size_t at = 0; at < size; ++at) take(buffer[at]);
  }
  take('\n');
  if (file != stdin) std::fclose(file);
}
