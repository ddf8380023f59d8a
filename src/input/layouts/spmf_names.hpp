// The names that SPMF's "@ITEM=id=name" lines give to numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <shared_mutex>
#include <span>
#include <string_view>
#include <unordered_map>

#include "base/region.hpp"
#include "input/rows/name_list.hpp"
#include "input/text/text_chunk.hpp"

namespace crop::internal {

// A name may be given anywhere in the file, but not after its number was used: the item would be
// counted under two names, so that is an Error. A number that gets no name stays a number.
class SpmfNames {
 public:
  explicit SpmfNames(std::size_t memory) : names_(memory) {}

  // For each chunk in order, before it is decoded.
  void learn(const TextChunk& chunk);

  // Keeps the names in place while a thread uses them.
  std::shared_lock<std::shared_mutex> hold() { return std::shared_lock(mutex_); }
  // Replaces the words of `chunk` that have a name. Needs hold().
  void rename(std::span<std::string_view> words, const TextChunk& chunk);

 private:
  static constexpr std::size_t kUseBits = 1 << 23;

  struct Entry {
    std::size_t name;
    std::uint64_t chunk_line;  // the first line of the chunk that gave it
  };

  // `line` is decoded; `position` is its place in the chunk.
  void define(std::string_view line, const TextChunk& chunk, const char* position);
  void note_uses(std::string_view line);
  void note_unnamed(std::uint64_t number);
  bool was_used(std::uint64_t number) const;

  std::shared_mutex mutex_;
  NameList names_;
  std::unordered_map<std::uint64_t, Entry> entries_;
  // The numbers used without a name, modulo kUseBits. A clash refuses a name, and never misreads.
  LazyArray<std::uint64_t> unnamed_{kUseBits / 64};
};

}  // namespace crop::internal
