// Takes batches from a producer of Arrow's C stream interface.
#pragma once

#include <optional>
#include <string>

#include "input/arrow/abi.hpp"
#include "input/arrow/table_feed.hpp"

namespace crop::internal {

// Throws Error, with `name` in front, if the producer fails or breaks the format.
class ArrowStream {
 public:
  // Takes the stream over.
  ArrowStream(ArrowArrayStream& stream, std::string name);

  // Nothing at the end.
  std::optional<ArrowBatch> next();

 private:
  void check(int code);

  Owned<ArrowArrayStream> stream_;
  Owned<ArrowSchema> schema_;
  std::string name_;
};

}  // namespace crop::internal
