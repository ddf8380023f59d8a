// One sheet of a workbook as lines of typed cells, so that it is chunked and parsed as text is.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "input/bytes/byte_stream.hpp"
#include "input/containers/container.hpp"
#include "input/containers/workbook/workbook.hpp"

namespace crop::internal {

// Row n is line n. The shared strings take up to `memory`, and beyond it a temporary file.
// `archive` and `notes` must outlive the stream.
std::unique_ptr<ByteStream> stream_sheet(ZipArchive& archive, Workbook workbook, std::size_t sheet,
                                         std::size_t memory, NoteBox& notes);

// Reads those lines.
std::shared_ptr<const Container> sheet_container(std::string sheet_name);

}  // namespace crop::internal
