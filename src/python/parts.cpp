#include "python/parts.hpp"

#include <fmt/format.h>
#include <nanobind/ndarray.h>

#include <cmath>

#include "input/arrow/built_batch.hpp"
#include "input/arrow/import.hpp"
#include "input/rows/numbers.hpp"
#include "python/strings.hpp"
#include "python/supervise.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

class StreamPart final : public Part {
 public:
  StreamPart(nb::object capsule, bool orders_categories)
      : capsule_(std::move(capsule)), orders_categories_(orders_categories) {}

  std::optional<ArrowBatch> next(const std::string& table) override {
    if (!stream_) {
      void* const stream = PyCapsule_GetPointer(capsule_.ptr(), "arrow_array_stream");
      if (stream == nullptr) throw nb::python_error();
      stream_.emplace(*static_cast<ArrowArrayStream*>(stream), table);
    }
    const WithoutGil released;
    std::optional<ArrowBatch> batch = stream_->next();
    for (ArrowField& field : batch ? batch->fields : std::span<ArrowField>())
      field.column.is_ordered |=
          orders_categories_ && field.column.kind == ArrowColumn::Kind::kCoded;
    return batch;
  }

 private:
  nb::object capsule_;
  bool orders_categories_;
  std::optional<ArrowStream> stream_;
};

bool is_missing_object(PyObject* value) {
  if (PyFloat_Check(value)) return std::isnan(PyFloat_AsDouble(value));
  const std::string_view type = Py_TYPE(value)->tp_name;
  return value == Py_None || type.ends_with("NAType") || type.ends_with("NaTType");
}

void add_text_of(nb::handle text, ColumnBuilder& builder) {
  Py_ssize_t size = 0;
  const char* const bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (bytes != nullptr) return builder.add(std::string_view(bytes, size));
  PyErr_Clear();
  builder.add("\xFF");  // it has a lone surrogate, and is refused as any text that is not UTF-8
}

void add_integer(nb::handle number, ColumnBuilder& builder) {
  int overflow = 0;
  const std::int64_t value = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
  if (overflow == 0) return builder.add(value);
  builder.add_digits(nb::str(nb::int_(number)).c_str());
}

// False for a type that is no item.
bool add_item(nb::handle item, ColumnBuilder& builder) {
  PyObject* const value = item.ptr();
  if (PyLong_CheckExact(value)) {
    add_integer(item, builder);
  } else if (PyUnicode_Check(value)) {
    add_text_of(item, builder);
  } else if (is_missing_object(value)) {
    builder.add_null();
  } else if (PyBytes_Check(value)) {
    builder.add(std::string_view(PyBytes_AsString(value), PyBytes_Size(value)));
  } else if (PyFloat_Check(value) ||
             std::string_view(Py_TYPE(value)->tp_name).starts_with("numpy.float")) {
    const double real = PyFloat_AsDouble(value);
    const bool is_whole = std::abs(real) < 1e18 && real == std::trunc(real);
    is_whole           ? builder.add(static_cast<std::int64_t>(real))
    : std::isnan(real) ? builder.add_null()
                       : add_text_of(nb::str(item), builder);
  } else {
    const bool may_be_integer =
        !PyBool_Check(value) && PyIndex_Check(value) != 0 && PySequence_Check(value) == 0;
    if (!may_be_integer) return false;
    const nb::object number = nb::steal(PyNumber_Index(value));
    if (!number.is_valid()) throw nb::python_error();
    add_integer(number, builder);
  }
  return true;
}

// A table's cell may be of any type, such as a date.
void add_cell(nb::handle cell, ColumnBuilder& builder) {
  if (PyBool_Check(cell.ptr())) return builder.add(cell.ptr() == Py_True ? "true" : "false");
  if (!add_item(cell, builder)) add_text_of(nb::str(cell), builder);
}

bool is_collection(nb::handle value) {
  PyObject* const object = value.ptr();
  if (PyList_Check(object) || PyTuple_Check(object)) return true;
  // To iterate over a frame gives its columns, or their names.
  if (std::string_view(Py_TYPE(object)->tp_name) == "DataFrame") return false;
  return !PyUnicode_Check(object) && !PyBytes_Check(object) && !PyDict_Check(object) &&
         (Py_TYPE(object)->tp_iter != nullptr || PySequence_Check(object) != 0);
}

template <class Visit>
void for_each_element(nb::handle collection, const Visit& visit) {
  PyObject* const object = collection.ptr();
  if (PyList_CheckExact(object) || PyTuple_CheckExact(object)) {
    for (Py_ssize_t at = 0; at < PySequence_Fast_GET_SIZE(object); ++at)
      visit(nb::borrow(PySequence_Fast_GET_ITEM(object, at)));
    return;
  }
  const bool is_array = std::string_view(Py_TYPE(object)->tp_name) == "numpy.ndarray";
  for (const nb::handle element : is_array ? collection.attr("tolist")() : nb::borrow(collection))
    visit(element);
}

class BasketsPart final : public Part {
 public:
  explicit BasketsPart(nb::handle baskets) : iterator_(nb::iter(baskets)) {}

  std::optional<ArrowBatch> next(const std::string& table) override {
    const auto builder = std::make_shared<ColumnBuilder>();
    const BatchTimer timer;
    while (iterator_.is_valid() && !builder->is_full() &&
           !(builder->rows() > 0 && timer.is_due())) {
      const nb::object basket = nb::steal(PyIter_Next(iterator_.ptr()));
      if (basket.is_valid()) {
        add_basket(basket, table, *builder);
      } else if (PyErr_Occurred() != nullptr) {
        throw nb::python_error();
      } else {
        iterator_.reset();
      }
    }
    if (builder->rows() == 0) return std::nullopt;
    return batch_of_baskets(builder->as_lists(), builder);
  }

 private:
  void add_basket(nb::handle basket, const std::string& table, ColumnBuilder& builder) {
    ++count_;
    const auto refuse = [&](const char* wanted, nb::handle value) {
      throw WrongType(
          fmt::format("{}:{}: {}, not {}", table, count_, wanted, Py_TYPE(value.ptr())->tp_name));
    };
    if (is_collection(basket)) {
      for_each_element(basket, [&](nb::handle item) {
        if (!add_item(item, builder)) refuse("an item is a string or an integer", item);
      });
    } else if (PyUnicode_Check(basket.ptr())) {
      refuse("a basket is a list of items (and a list of files holds pathlib.Paths)", basket);
    } else if (!is_missing_object(basket.ptr())) {
      refuse("a basket is a list, or another iterable, of items", basket);
    }
    builder.end_row();
  }

  nb::object iterator_;
  std::uint64_t count_ = 0;
};

class ReadyPart final : public Part {
 public:
  explicit ReadyPart(ArrowBatch batch) : batch_(std::move(batch)) {}
  ReadyPart(nb::handle name, const ArrowColumn& column, std::shared_ptr<const void> owner)
      : ReadyPart(ArrowBatch{.rows = column.length,
                             .fields = {{bytes_of(name), 0, column}},
                             .owner = std::move(owner)}) {}

  std::optional<ArrowBatch> next(const std::string& /*table*/) override {
    return std::exchange(batch_, std::nullopt);
  }

 private:
  std::optional<ArrowBatch> batch_;
};

using Numbers = nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

ArrowColumn view_of_numbers(const Numbers& array) {
  const auto code = static_cast<nb::dlpack::dtype_code>(array.dtype().code);
  return {.kind = code == nb::dlpack::dtype_code::Float ? ArrowColumn::Kind::kReal
                                                        : ArrowColumn::Kind::kInteger,
          .values = array.data(),
          .width = static_cast<int>(array.itemsize()),
          .is_signed = code != nb::dlpack::dtype_code::UInt,
          .length = static_cast<std::int64_t>(array.size())};
}

// Places among labels, which are laid out as Arrow's dictionaries are.
class CodedLabels {
 public:
  CodedLabels(Numbers codes, const nb::list& labels) : codes_(std::move(codes)) {
    for (const nb::handle label : labels) add_cell(label, labels_);
  }

  // Without labels, the codes stand for themselves.
  ArrowColumn column() {
    ArrowColumn coded = view_of_numbers(codes_);
    if (labels_.values() == 0) return coded;
    coded.kind = ArrowColumn::Kind::kCoded;
    coded.inner = std::make_shared<ArrowColumn>(labels_.as_values());
    coded.largest = {1, 0};  // all the labels together are soon in the dictionary
    return coded;
  }

 private:
  Numbers codes_;
  ColumnBuilder labels_;
};

// The rows of a CSR matrix are laid out as Arrow's lists are.
ReadyPart matrix_rows(const Numbers& starts, const Numbers& columns, const nb::list& labels) {
  const auto owner =
      std::make_shared<std::pair<Numbers, CodedLabels>>(starts, CodedLabels(columns, labels));
  ArrowColumn lists = view_of_numbers(starts);
  lists.kind = ArrowColumn::Kind::kList;
  lists.length = std::max<std::int64_t>(lists.length - 1, 0);
  lists.inner = std::make_shared<ArrowColumn>(owner->second.column());
  return ReadyPart(batch_of_baskets(std::move(lists), owner));
}

// The next three are for a column that pyarrow is not there to convert, or cannot.

// NOLINTNEXTLINE(misc-no-recursion): Python has limited the depth, as it spelled the cells
void add_cells(nb::handle cell, ColumnBuilder& builder) {
  if (!is_collection(cell)) return add_cell(cell, builder);
  for (const nb::handle element : cell)
    PyList_Check(element.ptr()) ? add_cells(element, builder) : add_cell(element, builder);
}

ReadyPart column_of_objects(nb::handle name, const nb::list& cells) {
  const auto builder = std::make_shared<ColumnBuilder>();
  bool has_lists = false;
  for (const nb::handle cell : cells) {
    has_lists = has_lists || is_collection(cell);
    add_cells(cell, *builder);
    builder->end_row();
  }
  return {name, has_lists ? builder->as_lists() : builder->as_values(), builder};
}

ReadyPart column_of_numbers(nb::handle name, const Numbers& array) {
  return {name, view_of_numbers(array), std::make_shared<Numbers>(array)};
}

ReadyPart column_of_categories(nb::handle name, const Numbers& codes, const nb::list& labels,
                               bool is_ordered) {
  const auto owner = std::make_shared<CodedLabels>(codes, labels);
  ArrowColumn column = owner->column();
  column.is_ordered = is_ordered;
  for (std::int64_t at = 0; at < column.inner->length; ++at)
    column.largest.bytes = std::max(column.largest.bytes, column.inner->extent(at, at + 1).bytes);
  return {name, column, owner};
}

// Each part is one batch of one column.
ReadyPart side_by_side(const nb::list& columns) {
  const std::string table = "the frame";
  const auto owners = std::make_shared<std::vector<std::shared_ptr<const void>>>();
  ArrowBatch all{.rows = 0, .fields = {}, .owner = owners};
  for (const nb::handle column : columns) {
    std::optional<ArrowBatch> one = nb::cast<Part&>(column).next(table);
    if (!one || (!owners->empty() && one->rows != all.rows))
      throw Error(table + ": its columns differ in length");
    all.rows = one->rows;
    for (ArrowField& field : one->fields)
      all.fields.emplace_back(std::move(field)).top = owners->size();
    owners->push_back(std::move(one->owner));
  }
  return ReadyPart(std::move(all));
}

}  // namespace

void define_parts(nb::module_& module) {
  const nb::class_<Part> part(module, "Part");
  nb::class_<StreamPart, Part>(module, "Stream").def(nb::init<nb::object, bool>());
  nb::class_<BasketsPart, Part>(module, "Baskets").def(nb::init<nb::handle>());
  const nb::class_<ReadyPart, Part> ready(module, "ReadyPart");
  module.def("matrix_rows", matrix_rows);
  module.def("objects", column_of_objects);
  module.def("numbers", column_of_numbers);
  module.def("categories", column_of_categories);
  module.def("side_by_side", side_by_side);
}

}  // namespace crop::internal
