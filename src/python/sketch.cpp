#include "python/sketch.hpp"

#include <unistd.h>

#include "base/error.hpp"
#include "embed/partitions.hpp"
#include "python/call_input.hpp"
#include "python/rows.hpp"
#include "python/strings.hpp"
#include "python/supervise.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

LiveSketch::Origin origin_of(nb::handle fields) {
  LiveSketch::Origin origin{nb::cast<unsigned>(fields[0]), std::nullopt};
  if (!fields[1].is_none()) origin.skipped = nb::cast<std::uint64_t>(fields[1]);
  return origin;
}

class PythonSketch {
 public:
  PythonSketch(nb::handle options, bool has_weights)
      : sketch_(std::make_unique<LiveSketch>(all_bytes_of(options), has_weights)) {}
  PythonSketch(const PythonSketch&) = delete;
  PythonSketch& operator=(const PythonSketch&) = delete;

  // A forked child has none of the threads that the sketch would wait for.
  ~PythonSketch() {
    if (getpid() != process_) (void)sketch_.release();
  }

  nb::list add(nb::handle input, nb::handle options, nb::handle on_progress) {
    Control control;
    const CallInput made = call_input_of(input, control);
    const std::vector<std::string> words = all_bytes_of(options);
    std::vector<Note> notes;
    supervise(control, on_progress, [&] { notes = sketch().add(made, words, control); });
    return list_of(notes);
  }

  void merge(nb::handle path, nb::handle fields) {
    Control control;
    const std::string file = bytes_of(path);
    const auto from = fields.is_none() ? std::nullopt : std::optional(origin_of(fields));
    supervise(control, nb::none(),
              [&] { sketch().merge(File::open_to_read(file), from, control); });
  }

  PythonRows report(nb::handle options) {
    Control control;
    const std::vector<std::string> words = all_bytes_of(options);
    PythonRows rows;
    supervise(control, nb::none(), [&] { rows.kept = sketch().report(words, control); });
    return rows;
  }

  void save(nb::handle path) {
    Control control;
    const std::string file = bytes_of(path);
    supervise(control, nb::none(), [&] { sketch().save(file, control); });
  }

  // None while nothing has been added.
  nb::object origin() {
    if (sketch().is_empty()) return nb::none();
    const auto& [item_types, skipped] = sketch().origin();
    return nb::make_tuple(item_types, skipped ? nb::cast(*skipped) : nb::none());
  }

  void aim_at(nb::handle question, std::uint64_t parts) {
    sketch().aim_at(all_bytes_of(question), parts);
  }

  void admit_only(nb::handle bytes) {
    sketch().admit_only([doubt = Doubt::from_bytes(bytes_of(bytes))](const Query& query) {
      return doubt.gate(query);
    });
  }

  // Empty bytes stand for no doubt, both ways.
  nb::tuple conclude_from(nb::handle path, nb::handle fields, nb::handle question,
                          nb::handle doubt) {
    Control control;
    const std::string file = bytes_of(path);
    const LiveSketch::Origin from = origin_of(fields);
    const std::vector<std::string> words = all_bytes_of(question);
    std::optional<Doubt> first;
    if (nb::len(doubt) > 0) first = Doubt::from_bytes(bytes_of(doubt));
    Conclusion conclusion;
    supervise(control, nb::none(), [&] {
      conclusion = conclude(sketch(), File::open_to_read(file), from, words, first, control);
    });
    const std::string left = conclusion.doubt ? conclusion.doubt->to_bytes() : "";
    return nb::make_tuple(PythonRows{conclusion.report}, nb::bytes(left.data(), left.size()));
  }

 private:
  LiveSketch& sketch() {
    if (getpid() != process_)
      throw Error("a sketch cannot be used after a fork; pickle or save it for the child");
    return *sketch_;
  }

  std::unique_ptr<LiveSketch> sketch_;
  pid_t process_ = getpid();
};

}  // namespace

void define_sketch(nb::module_& module) {
  nb::class_<PythonSketch>(module, "Sketch")
      .def(nb::init<nb::handle, bool>())
      .def("add", &PythonSketch::add, nb::arg(), nb::arg(), nb::arg().none())
      .def("merge", &PythonSketch::merge, nb::arg(), nb::arg().none())
      .def("report", &PythonSketch::report)
      .def("save", &PythonSketch::save)
      .def("origin", &PythonSketch::origin)
      .def("aim_at", &PythonSketch::aim_at)
      .def("admit_only", &PythonSketch::admit_only)
      .def("conclude", &PythonSketch::conclude_from);
}

}  // namespace crop::internal
