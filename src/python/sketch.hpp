// crop._native.Sketch, which crop.Sketch and crop.cluster are made of.
#pragma once

#include <nanobind/nanobind.h>

namespace crop::internal {

void define_sketch(nanobind::module_& module);

}  // namespace crop::internal
