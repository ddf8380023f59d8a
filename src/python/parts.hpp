// What a table is handed over in: each part gives some batches. All of it needs the GIL.
#pragma once

#include <nanobind/nanobind.h>

#include <optional>

#include "input/arrow/table_feed.hpp"

namespace crop::internal {

// A value of a type that cannot be an item or a basket.
class WrongType : public Error {
 public:
  using Error::Error;
};

class Part {
 public:
  virtual ~Part() = default;

  // Nothing at the end. `table` is the name for messages.
  virtual std::optional<ArrowBatch> next(const std::string& table) = 0;
};

void define_parts(nanobind::module_& module);

}  // namespace crop::internal
