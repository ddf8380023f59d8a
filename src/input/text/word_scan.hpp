// Finds the words or the numbers of a strip of text with vector instructions.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace crop::internal {

// Text is scanned a strip at a time, so that the lists stay in the first-level cache.
inline constexpr std::size_t kStripBytes = 2048;

// The start of `text`, which ends with a separator, up to one near kStripBytes.
std::string_view first_strip(std::string_view text);

struct WordScan {
  static constexpr std::size_t kCapacity = kStripBytes / 2 + 64;

  std::size_t count = 0;
  std::size_t line_count = 0;
  // For each run of line ends, the number of words before it.
  std::array<std::uint32_t, kCapacity> line_ends;
  std::array<std::uint32_t, kCapacity> numbers{};
  std::array<std::string_view, kCapacity> words;

  std::span<const std::uint32_t> lines() const { return {line_ends.data(), line_count}; }
};

// A strip comes from first_strip(), and has TextChunk's margins.

void scan_words(std::string_view strip, WordScan& scan);

// Returns the largest number, or nothing unless each word is a number of at most seven
// digits with no leading zero.
std::optional<std::uint32_t> scan_numbers(std::string_view strip, WordScan& scan);

}  // namespace crop::internal
