// crop._native, which the package's Python files make pleasant. crop/_native.pyi has its types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "base/exact_sum.hpp"
#include "cli/commands.hpp"
#include "input/advice.hpp"
#include "python/call_input.hpp"
#include "python/parquet_encoder.hpp"
#include "python/parts.hpp"
#include "python/python_table.hpp"
#include "python/rows.hpp"
#include "python/sketch.hpp"
#include "python/strings.hpp"
#include "python/supervise.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

template <class T>
using Vector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Each sum is of the values from one start to the next.
void sum_runs(const Vector<const double>& values, const Vector<const std::int64_t>& starts,
              const Vector<double>& sums) {
  if (starts.size() != sums.size() + 1) throw Error("the matrix changed while it was being read");
  ExactSum sum;
  std::size_t at = 0;
  for (std::size_t run = 0; run < sums.size(); ++run) {
    for (; at < std::min<std::size_t>(starts(run + 1), values.size()); ++at) sum.add(values(at));
    sums(run) = sum.take();
  }
}

Subcommand subcommand_for(bool is_product) {
  return is_product ? Subcommand::kMultiply : Subcommand::kPairs;
}

PythonRows run(bool is_product, nb::handle input, nb::handle options, nb::handle on_progress,
               nb::handle on_report) {
  Control control;
  Call call{subcommand_for(is_product), all_bytes_of(options), call_input_of(input, control)};
  call.on_report = [&](SharedReport kept) {
    const nb::gil_scoped_acquire held;
    on_report(PythonRows{std::move(kept)});
  };
  PythonRows rows;
  supervise(control, on_progress, [&] { rows.kept = run_call(call, control); });
  return rows;
}

nb::list option_shapes(bool is_product) {
  nb::list shapes;
  for (const OptionShape& option : options_of(subcommand_for(is_product))) {
    shapes.append(nb::make_tuple(str_of(option.name), str_of(option.value), option.repeats,
                                 str_of(option.group)));
  }
  return shapes;
}

// The command itself, with threads for workers, as an interpreter must not be forked.
int run_command(nb::handle arguments, nb::handle open_parquet) {
  const std::vector<std::string> words = all_bytes_of(arguments);
  std::vector<const char*> argv{"crop"};
  for (const std::string& word : words) argv.push_back(word.c_str());
  argv.push_back(nullptr);
  Control control;
  const Launcher launcher{thread_crew, 0,
                          parquet_opener(open_parquet, control, OnException::kAsError)};
  int code = 0;
  const nb::gil_scoped_release released;
  control.supervise(
      [&] { code = run_program(static_cast<int>(argv.size() - 1), argv.data(), launcher); }, [] {});
  return code;
}

// Failure(kind, cause, advice, guide), which crop/_errors.py words for Python.
void raise_failure(const std::exception_ptr& thrown, void* type) {
  const auto raise = [type](const char* kind, std::string_view cause, const nb::list& advice,
                            const nb::list& guide = {}) {
    PyErr_SetObject(static_cast<PyObject*>(type),
                    nb::make_tuple(kind, str_of(cause), advice, guide).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const AdvisedError& error) {
    nb::list advice;
    for (const Advice& one : error.advice())
      advice.append(nb::make_tuple(str_of(one.purpose), str_of(one.command)));
    nb::list guide;
    for (const std::string& line : error.guide()) guide.append(str_of(line));
    raise("input", error.cause(), advice, guide);
  } catch (const WrongType& error) {
    raise("type", error.what(), {});
  } catch (const Error& error) {
    raise("input", error.what(), {});
  } catch (const UsageError& error) {
    raise("usage", error.what(), {});
  } catch (const InterpreterExits&) {
    PyErr_SetNone(PyExc_SystemExit);
  }
}

void define_module(nb::module_& module) {
  module.attr("version") = CROP_VERSION;
  PyObject* const failure = PyErr_NewException("crop._native.Failure", nullptr, nullptr);
  module.attr("Failure") = nb::handle(failure);
  nb::register_exception_translator(raise_failure, failure);
  nb::module_::import_("atexit").attr("register")(nb::cpp_function(end_other_calls));
  offer_parquet_output();
  define_parts(module);
  define_rows(module);
  define_sketch(module);
  module.def("sum_runs", sum_runs);
  module.def("doubt_about_path",
             [](nb::handle path) { return str_of(doubt_about_path(bytes_of(path)).value_or("")); });
  module.def("option_shapes", option_shapes);
  module.def("run", run, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("run_command", run_command);
}

}  // namespace
}  // namespace crop::internal

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's
NB_MODULE(_native, module) { crop::internal::define_module(module); }
