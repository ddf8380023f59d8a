#include "python/python_table.hpp"

#include "input/arrow/built_batch.hpp"
#include "input/arrow/parquet.hpp"
#include "python/parts.hpp"
#include "python/strings.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

void run_python(Control& control, OnException on_exception, const std::function<void()>& code) {
  std::optional<std::string> message;
  control.on_callers_thread([&] {
    const nb::gil_scoped_acquire held;
    if (on_exception == OnException::kStop) return code();
    try {
      code();
    } catch (const nb::python_error& error) {
      message = bytes_of(nb::str(error.value()));
    } catch (const Error& error) {
      message = error.what();
    }
  });
  if (message) throw Error(*message);
}

class PythonTable final : public TableFeed {
 public:
  PythonTable(nb::handle table, Control& control, OnException on_exception)
      : table_(nb::borrow(table)), control_(control), on_exception_(on_exception) {
    name = bytes_of(table.attr("name"));
    container = bytes_of(table.attr("container"));
    can_restart = nb::cast<bool>(table.attr("can_restart"));
    columns = all_bytes_of(table.attr("columns"));
    has_numbers_for_names = nb::cast<bool>(table.attr("has_numbers_for_names"));
    for (const nb::handle place : table.attr("index_columns"))
      index_columns.push_back(nb::cast<std::size_t>(place));
    if (const nb::object count = table.attr("rows"); !count.is_none())
      rows = nb::cast<std::uint64_t>(count);
    if (const nb::object count = table.attr("stored_bytes"); !count.is_none())
      stored_bytes = nb::cast<std::uint64_t>(count);
  }
  PythonTable(const PythonTable&) = delete;
  PythonTable& operator=(const PythonTable&) = delete;

  ~PythonTable() override {
    const nb::gil_scoped_acquire held;
    part_.reset();
    parts_.reset();
    table_.reset();
  }

  // It takes effect with the next errand, which saves one.
  void start(const std::vector<std::size_t>& wanted) override { wanted_ = wanted; }

  std::vector<ArrowBatch> next() override {
    std::vector<ArrowBatch> batches;
    run_python(control_, on_exception_, [&] { take_batches(batches); });
    return batches;
  }

 private:
  // A table in many small batches must not cost an errand for each. The batches of a
  // stored one are made for the purpose, and as large as they should be.
  void take_batches(std::vector<ArrowBatch>& batches) {
    constexpr std::int64_t kEnoughCells = 1 << 16;
    if (wanted_) {
      nb::list indices;
      for (const std::size_t index : *wanted_) indices.append(index);
      wanted_.reset();
      part_.reset();
      parts_ = nb::iter(table_.attr("parts")(indices));
    }
    const BatchTimer timer;
    for (std::int64_t cells = 0; batches.empty() || (can_restart && !stored_bytes &&
                                                     cells < kEnoughCells && !timer.is_due());) {
      if (!part_.is_valid()) part_ = nb::steal(PyIter_Next(parts_.ptr()));
      if (!part_.is_valid()) {
        if (PyErr_Occurred() != nullptr) throw nb::python_error();
        return;
      }
      std::optional<ArrowBatch> batch = nb::cast<Part&>(part_).next(name);
      if (!batch) {
        part_.reset();
        continue;
      }
      cells += 1 + batch->rows * std::ssize(batch->fields);
      batches.push_back(std::move(*batch));
    }
  }

  nb::object table_;
  Control& control_;
  OnException on_exception_;
  std::optional<std::vector<std::size_t>> wanted_;
  nb::object parts_;
  nb::object part_;
};

}  // namespace

std::shared_ptr<TableFeed> python_table(nb::handle table, Control& control,
                                        OnException on_exception) {
  return std::make_shared<PythonTable>(table, control, on_exception);
}

TableOpener parquet_opener(nb::handle open, Control& control, OnException on_exception) {
  return [open, &control, on_exception](const std::string& path) {
    std::shared_ptr<TableFeed> feed;
    if (!may_be_parquet(path)) return feed;
    run_python(control, on_exception, [&] {
      const nb::object table = open(nb::bytes(path.data(), path.size()));
      if (!table.is_none()) feed = python_table(table, control, on_exception);
    });
    return feed;
  };
}

}  // namespace crop::internal
