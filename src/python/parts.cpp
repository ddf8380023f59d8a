#include "python/parts.hpp"

#include <fmt/format.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>

#include <cmath>
#include <deque>

#include "input/arrow/built_batch.hpp"
#include "input/arrow/import.hpp"
#include "input/rows/numbers.hpp"
#include "python/supervise.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

class StreamPart final : public Part {
 public:
  explicit StreamPart(nb::object capsule) : capsule_(std::move(capsule)) {}

  std::optional<ArrowBatch> next(const std::string& table) override {
    if (!stream_) {
      void* const stream = PyCapsule_GetPointer(capsule_.ptr(), "arrow_array_stream");
      if (stream == nullptr) throw nb::python_error();
      stream_.emplace(*static_cast<ArrowArrayStream*>(stream), table);
    }
    const WithoutGil released;
    return stream_->next();
  }

 private:
  nb::object capsule_;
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

// The rows of a CSR matrix are laid out as Arrow's lists are, and its columns' labels, if it has
// any, as a dictionary.
class MatrixRowsPart final : public Part {
 public:
  using Indices = nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

  MatrixRowsPart(const Indices& starts, const Indices& columns, const nb::list& labels)
      : arrays_(std::make_shared<Arrays>(Arrays{starts, columns, {}})) {
    for (const nb::handle label : labels) add_cell(label, arrays_->labels);
  }

  std::optional<ArrowBatch> next(const std::string& /*table*/) override {
    if (!arrays_) return std::nullopt;
    ArrowColumn items = column_of(arrays_->columns);
    if (arrays_->labels.values() > 0) {
      items.kind = ArrowColumn::Kind::kCoded;
      items.inner = std::make_shared<ArrowColumn>(arrays_->labels.as_values());
      items.largest = {1, 0};  // all the labels together are soon in the dictionary
    }
    ArrowColumn lists = column_of(arrays_->starts);
    lists.kind = ArrowColumn::Kind::kList;
    lists.length = std::max<std::int64_t>(lists.length - 1, 0);
    lists.inner = std::make_shared<ArrowColumn>(std::move(items));
    return batch_of_baskets(std::move(lists), std::move(arrays_));
  }

 private:
  struct Arrays {
    Indices starts;
    Indices columns;
    ColumnBuilder labels;
  };

  static ArrowColumn column_of(const Indices& array) {
    return {.kind = ArrowColumn::Kind::kInteger,
            .values = array.data(),
            .width = static_cast<int>(array.itemsize()),
            .length = static_cast<std::int64_t>(array.size())};
  }

  std::shared_ptr<Arrays> arrays_;
};

// Columns of Python objects, for a frame that pyarrow is not there to convert, or cannot.
class ObjectsPart final : public Part {
 public:
  ObjectsPart(nb::list names, nb::list columns, std::int64_t rows)
      : names_(std::move(names)), columns_(std::move(columns)), rows_(rows) {}

  std::optional<ArrowBatch> next(const std::string& table) override {
    if (std::exchange(is_given_, true)) return std::nullopt;
    const auto builders = std::make_shared<std::deque<ColumnBuilder>>();
    ArrowBatch batch{.rows = rows_, .fields = {}, .owner = builders};
    for (std::size_t top = 0; top < columns_.size(); ++top) {
      ColumnBuilder& builder = builders->emplace_back();
      const auto add = [&](nb::handle value) { add_cell(value, builder); };
      bool has_lists = false;
      for_each_element(columns_[top], [&](nb::handle cell) {
        const bool is_list = is_collection(cell);
        is_list ? for_each_element(cell, add) : add(cell);
        has_lists |= is_list;
        builder.end_row();
      });
      if (builder.rows() != static_cast<std::size_t>(rows_))
        throw Error(table + ": its columns differ in length");
      batch.fields.push_back({nb::cast<std::string>(names_[top]), top,
                              has_lists ? builder.as_lists() : builder.as_values()});
    }
    return batch;
  }

 private:
  nb::list names_;
  nb::list columns_;
  std::int64_t rows_;
  bool is_given_ = false;
};

}  // namespace

void define_parts(nb::module_& module) {
  const nb::class_<Part> part(module, "Part");
  nb::class_<StreamPart, Part>(module, "Stream").def(nb::init<nb::object>());
  nb::class_<BasketsPart, Part>(module, "Baskets").def(nb::init<nb::handle>());
  nb::class_<ObjectsPart, Part>(module, "Objects")
      .def(nb::init<nb::list, nb::list, std::int64_t>());
  nb::class_<MatrixRowsPart, Part>(module, "MatrixRows")
      .def(nb::init<const MatrixRowsPart::Indices&, const MatrixRowsPart::Indices&,
                    const nb::list&>());
}

}  // namespace crop::internal
