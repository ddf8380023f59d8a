// What a caller has given, as the engine takes it.
#pragma once

#include <nanobind/nanobind.h>

#include "embed/call.hpp"

namespace crop::internal {

// `input` is an Input of crop/_inputs.py, and must outlast the result.
CallInput call_input_of(nanobind::handle input, Control& control);

}  // namespace crop::internal
