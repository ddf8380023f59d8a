// A report for crop/_report.py. Its columns leave as buffers, with no object for a row.
#pragma once

#include <nanobind/nanobind.h>

#include "embed/call.hpp"

namespace crop::internal {

struct PythonRows {
  SharedReport kept;
};

// (is a warning, text) for each.
nanobind::list list_of(const std::vector<Note>& notes);

void define_rows(nanobind::module_& module);

}  // namespace crop::internal
