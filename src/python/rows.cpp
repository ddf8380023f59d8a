#include "python/rows.hpp"

#include <nanobind/ndarray.h>

#include <numeric>

#include "embed/arrow_export.hpp"
#include "python/strings.hpp"
#include "python/supervise.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

// Bytes that Python owns, and that are not zeroed first.
template <class T>
class PythonArray {
 public:
  explicit PythonArray(std::size_t size)
      : bytes_(nb::steal(PyByteArray_FromStringAndSize(
            nullptr, static_cast<Py_ssize_t>(std::max<std::size_t>(size, 1) * sizeof(T))))) {
    if (!bytes_.is_valid()) throw nb::python_error();
    if (size == 0) PyByteArray_Resize(bytes_.ptr(), 0);
    values_ = {reinterpret_cast<T*>(PyByteArray_AsString(bytes_.ptr())), size};
  }

  std::span<T> values() const { return values_; }
  const nb::object& bytes() const { return bytes_; }

 private:
  nb::object bytes_;
  std::span<T> values_;
};

nb::object cells_of(const PythonRows& rows, std::size_t index, std::size_t first,
                    std::size_t count) {
  const KeptReport& report = *rows.kept;
  const Column& column = report.columns().at(index);
  first = std::min(first, report.size());
  count = std::min(count, report.size() - first);
  const bool is_truth = report.type_of(column) == KeptReport::Type::kTruth;
  const PythonArray<std::byte> cells(count * (is_truth ? 1 : sizeof(double)));
  {
    const WithoutGil released;
    report.copy(column, first, count, cells.values().data());
  }
  return cells.bytes();
}

// As KeptReport::copy_all() has them, with a row for each column.
nb::object all_cells_of(const PythonRows& rows) {
  auto cells = std::make_unique<Region>();
  {
    const WithoutGil released;
    *cells = rows.kept->copy_all();
  }
  const nb::capsule owner(cells.get(),
                          [](void* held) noexcept { delete static_cast<Region*>(held); });
  return nb::ndarray<nb::numpy, std::int64_t>(
             cells.release()->data(), {rows.kept->columns().size(), rows.kept->size() + 1}, owner)
      .cast();
}

// The arrays of a CSR matrix with an entry for each row of the report. Its items are at least 0,
// and the first ones are under `height`.
template <class Index>
nb::tuple compressed(const KeptReport& report, const Column& column, std::size_t height) {
  const PythonArray<Index> starts(height + 1);
  const PythonArray<Index> indices(report.size());
  const PythonArray<std::int64_t> data(report.size());
  {
    const WithoutGil released;
    const std::span<Index> next = starts.values();
    std::ranges::fill(next, 0);
    for (const std::int64_t row : report.firsts()) ++next[row + 1];
    std::exclusive_scan(next.begin() + 1, next.end(), next.begin() + 1, Index{0});
    std::array<std::int64_t, 1024> strip{};  // or the bits of doubles
    for (std::size_t first = 0; first < report.size(); first += strip.size()) {
      const std::size_t count = std::min(strip.size(), report.size() - first);
      report.copy(column, first, count, strip.data());
      for (std::size_t at = 0; at < count; ++at) {
        const Index place = next[report.firsts()[first + at] + 1]++;
        indices.values()[place] = static_cast<Index>(report.seconds()[first + at]);
        std::memcpy(&data.values()[place], &strip[at], sizeof(std::int64_t));
      }
    }
  }
  return nb::make_tuple(data.bytes(), indices.bytes(), starts.bytes());
}

nb::tuple item_range(const PythonRows& rows) {
  std::int64_t least = 0;
  std::int64_t most = -1;
  for (const auto items : {rows.kept->firsts(), rows.kept->seconds()}) {
    for (const std::int64_t item : items) {
      least = std::min(least, item);
      most = std::max(most, item);
    }
  }
  return nb::make_tuple(least, most);
}

nb::object arrow_stream_of(const PythonRows& rows) {
  constexpr const char* kName = "arrow_array_stream";
  auto stream = std::make_unique<Owned<ArrowArrayStream>>();
  export_report(rows.kept, *stream);
  const auto destroy = [](PyObject* capsule) {
    delete static_cast<Owned<ArrowArrayStream>*>(PyCapsule_GetPointer(capsule, kName));
  };
  PyObject* const capsule = PyCapsule_New(stream.get(), kName, destroy);
  if (capsule == nullptr) throw nb::python_error();
  (void)stream.release();
  return nb::steal(capsule);
}

nb::dict facts_of(const PythonRows& rows) {
  const KeptReport& kept = *rows.kept;
  const Report& report = kept.report();
  nb::list columns;
  for (const Column& column : kept.columns()) {
    // By KeptReport::Type: the codes of the struct module, and one for an index into the names.
    constexpr std::array kCodes{"q", "d", "?", "name"};
    columns.append(nb::make_tuple(column.name.c_str(),
                                  kCodes.at(static_cast<std::size_t>(kept.type_of(column)))));
  }
  nb::dict facts;
  facts["size"] = kept.size();
  facts["columns"] = columns;
  facts["exact"] = report.answer.exact;
  facts["complete"] = report.complete;
  facts["baskets"] = report.baskets;
  facts["pairs_seen"] = report.pairs_seen;
  facts["passes"] = report.passes;
  facts["skipped"] = report.skipped.value_or(0);
  facts["unlisted_upper"] = report.answer.unlisted_upper;
  facts["rank_by"] = str_of(name_of(report.question.rank_by));
  facts["had_numbers"] = kept.had_numbers();
  facts["shape"] = nb::none();
  if (report.question.kind.indexed) facts["shape"] = nb::make_tuple(report.rows, report.columns);
  const auto tests = [&](std::uint64_t count) {
    return report.question.fdr > 0 ? nb::cast(count) : nb::none();
  };
  facts["tests"] = tests(report.answer.tests);
  facts["time"] = report.time && !report.time->empty() ? str_of(*report.time) : nb::none();
  nb::list groups;
  if (report.answer.for_each_group) {
    report.answer.for_each_group([&](const Group& group) {
      groups.append(nb::make_tuple(str_of(group.name), group.baskets, tests(group.tests)));
    });
  }
  facts["groups"] = groups;
  facts["notes"] = list_of(kept.notes());
  return facts;
}

}  // namespace

nb::list list_of(const std::vector<Note>& notes) {
  nb::list list;
  for (const Note& note : notes)
    list.append(nb::make_tuple(note.level == Note::Level::kWarning, str_of(note.text)));
  return list;
}

void define_rows(nb::module_& module) {
  nb::class_<PythonRows>(module, "Rows")
      .def("facts", facts_of)
      .def("to_bytes",
           [](const PythonRows& rows) {
             const std::string bytes = rows.kept->to_bytes();
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def_static("from_bytes",
                  [](const nb::bytes& bytes) {
                    const std::string_view all(bytes.c_str(), bytes.size());
                    return PythonRows{std::make_shared<KeptReport>(all)};
                  })
      .def("cells", cells_of)
      .def("all_cells", all_cells_of)
      .def("item_range", item_range)
      .def("arrow_stream", arrow_stream_of)
      .def("names",
           [](const PythonRows& rows) {
             nb::list names;
             for (const std::string& name : rows.kept->names()) names.append(str_of(name));
             return names;
           })
      .def("compressed",
           [](const PythonRows& rows, std::size_t index, std::size_t height, bool is_wide) {
             const Column& column = rows.kept->columns().at(index);
             return is_wide ? compressed<std::int64_t>(*rows.kept, column, height)
                            : compressed<std::int32_t>(*rows.kept, column, height);
           })
      .def("write", [](const PythonRows& rows, nb::handle path, nb::handle format) {
        const std::string file = bytes_of(path);
        const std::string name = bytes_of(format);
        Control control;
        supervise(control, nb::none(), [&] {
          rows.kept->write(file, name.empty() ? std::nullopt : std::optional(name), control);
        });
      });
}

}  // namespace crop::internal
