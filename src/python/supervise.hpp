// Runs `work` without the GIL, which it takes only to look for Ctrl-C and to tell of progress.
#pragma once

#include <nanobind/nanobind.h>

#include "embed/control.hpp"

namespace crop::internal {

inline void supervise(Control& control, nanobind::handle on_progress,
                      const std::function<void()>& work) {
  const auto tick = [&] {
    const Progress progress = control.progress();
    const nanobind::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    if (!on_progress.is_none())
      on_progress(progress.stage, progress.pass,
                  progress.share ? nanobind::cast(*progress.share) : nanobind::none());
  };
  const nanobind::gil_scoped_release released;
  control.supervise(work, tick);
}

}  // namespace crop::internal
