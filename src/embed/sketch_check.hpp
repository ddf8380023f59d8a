// The engine's loader changes the summaries as it reads, which is fine for a run that ends at the
// first fault. A library's caller goes on, so a file is first read through without effect.
#pragma once

#include "sketch/sketch_reader.hpp"

namespace crop::internal {

// Both readings of a file go through one descriptor, since a checkpoint may replace it between
// them.
SketchReader read_from_start(const File& file);
// To save a sketch in a file that has no name.
std::string path_of_open_file(const File& file);

// Throws Error if the file is one shard.
void require_whole(const SketchReader& reader);

// Throws Error if the file's header would stop it being added to a sketch with these parameters
// and totals.
void check_for_merge(const SketchReader& reader, const SketchParameters& parameters,
                     const StreamTotals& totals);
// Reads the file to its end, and throws Error for any damage.
void check_for_damage(SketchReader& reader);

}  // namespace crop::internal
