// Says what a saved sketch leaves out, as whoever reads it may not know how it was made.
#pragma once

#include <string>

#include "report/report.hpp"
#include "sketch/sketch_format.hpp"

namespace crop::internal {

// "--item 'a' --exclude 'b'", or nothing.
std::string filter_as_options(const SketchParameters& saved);

// Makes the sketches called `name` the report's source, with their filter.
void set_sketch_source(const std::string& name, const SketchParameters& saved, Report& report);

}  // namespace crop::internal
