// Weka's Attribute-Relation File Format, dense and sparse.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "input/containers/container.hpp"

namespace crop::internal {

// Whether the first line that is no comment declares a relation or an attribute.
bool starts_as_arff(std::string_view text);

// The declarations, which may be longer than any one chunk.
class ArffHeader {
 public:
  explicit ArffHeader(std::size_t memory) : memory_(memory) {}

  // Takes in lines of the decoded `chunk`, up to that of @data, and returns how many.
  std::uint64_t read(const TextChunk& chunk);
  // Null until @data has been read.
  const std::shared_ptr<const Container>& container() const { return container_; }

 private:
  void declare(std::string_view attribute);

  std::size_t memory_;
  std::size_t used_ = 0;
  bool has_loose_values_ = false;  // with a space or a % outside quotes
  std::vector<DeclaredColumn> columns_;
  std::shared_ptr<const Container> container_;
};

}  // namespace crop::internal
