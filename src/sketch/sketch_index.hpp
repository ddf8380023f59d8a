// A saved sketch to look single pairs up in. What outgrows its memory goes to temporary files.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sketch/sketch_reader.hpp"
#include "sketch/spill_array.hpp"

namespace crop::internal {

class SketchIndex {
 public:
  // If there are any names in `only`, it holds just what it takes to answer for those.
  SketchIndex(SketchReader& reader, std::size_t memory, const std::vector<std::string>& only = {});

  const SketchHeader& header() const { return header_; }
  bool lists(std::string_view name) const { return find(name).has_value(); }
  // False for a pair that the sketch's --item or --exclude left out.
  bool was_counted(std::string_view a, std::string_view b) const;
  // False for a pair of another shard.
  bool owns(std::string_view a, std::string_view b) const;

  // Bounds on the pair's count, whether or not the sketch holds the pair, owns its interval, or was
  // told to leave it out. An item with itself gives its own count, as the first of a pair. Throws
  // Error for damage that there was no room to find while reading.
  Bounds bounds(std::string_view a, std::string_view b) const;

 private:
  struct Item {
    Position hash;
    std::uint32_t number;
    Bounds total;
    Bounds first_margin;
    std::uint64_t name_begin = 0;  // in names_
    std::uint64_t name_size = 0;
  };
  static constexpr std::uint32_t kUnlisted = UINT32_MAX;

  std::vector<std::uint32_t> read_items(SketchReader& reader, const std::vector<std::string>& only);
  void read_pairs(SketchReader& reader, const std::vector<std::uint32_t>* only);
  std::optional<Item> find(std::string_view name) const;
  Item item(std::string_view name) const;
  Position position_of(std::string_view a, std::string_view b) const;

  std::string file_name_;
  SketchHeader header_;
  std::size_t room_;
  SpillArray<Item> items_;  // by hash
  SpillArray<char> names_;
  SpillArray<FloorStep> item_floors_;
  SpillArray<FloorStep> floors_;
  SpillArray<SketchPair> pairs_;  // by position
};

}  // namespace crop::internal
