// A reading as options. A table is read through the very options that would be advised for it, so
// the two cannot differ.
#pragma once

#include <string>

#include "input/advice.hpp"
#include "input/detection/readings.hpp"

namespace crop::internal::detection {

// Its name, if an option can hold that, or else its number.
std::string reference_to(std::size_t column, const Table& table);
// The user's options, with those of the reading.
InputOptions options_of(const Reading& reading, const Table& table);
// Those that choose the layout, as they would be typed.
Arguments arguments_of(const Reading& reading, const Table& table);

}  // namespace crop::internal::detection
