// A table of crop/_table.py, as the readers see one.
#pragma once

#include <nanobind/nanobind.h>

#include "embed/control.hpp"
#include "input/arrow/table_feed.hpp"
#include "input/input_options.hpp"

namespace crop::internal {

// What becomes of an exception that Python code raises while a table is read.
enum class OnException {
  kStop,     // it stops the call, and reaches the caller as it is
  kAsError,  // its text is an Error, as the command needs
};

// This needs the GIL. The table and the opener take it themselves, on the caller's thread.
std::shared_ptr<TableFeed> python_table(nanobind::handle table, Control& control,
                                        OnException on_exception);
// `open` takes the bytes of a path, and returns a table or None. It must outlive the opener.
TableOpener parquet_opener(nanobind::handle open, Control& control, OnException on_exception);

}  // namespace crop::internal
