#include "python/call_input.hpp"

#include <nanobind/ndarray.h>

#include "python/python_table.hpp"
#include "python/strings.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

// The arrays belong to `matrix`, which crop/_matrices.py has made.
SparseVectors vectors_of(nb::handle matrix) {
  using Array = nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
  const auto starts = nb::cast<Array>(matrix.attr("starts"), false);
  const auto positions = nb::cast<Array>(matrix.attr("positions"), false);
  const auto values = nb::cast<Array>(matrix.attr("values"), false);
  return {.count = starts.size() - 1,
          .length = nb::cast<std::uint64_t>(matrix.attr("length")),
          .entries = std::min(positions.size(), values.size()),
          .is_wide = starts.itemsize() == sizeof(std::int64_t),
          .starts = starts.data(),
          .positions = positions.data(),
          .values = static_cast<const double*>(values.data()),
          .is_integer = nb::cast<bool>(matrix.attr("is_integer"))};
}

}  // namespace

CallInput call_input_of(nb::handle input, Control& control) {
  CallInput made{.paths = all_bytes_of(input.attr("paths"))};
  if (const nb::object table = input.attr("table"); !table.is_none())
    made.table = python_table(table, control, OnException::kStop);
  for (const nb::handle matrix : input.attr("matrices"))
    made.matrices.push_back(vectors_of(matrix));
  made.open_parquet =
      parquet_opener(nb::object(input.attr("open_parquet")), control, OnException::kStop);
  return made;
}

}  // namespace crop::internal
