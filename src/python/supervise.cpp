#include "python/supervise.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace crop::internal {
namespace {

std::atomic<std::thread::id> exiting_thread;
std::atomic<int> calls_without_gil = 0;

bool is_left_behind() {
  const std::thread::id exiting = exiting_thread;
  return exiting != std::thread::id() && exiting != std::this_thread::get_id();
}

PyThreadState* release_gil() {
  if (is_left_behind()) throw InterpreterExits();
  ++calls_without_gil;
  return PyEval_SaveThread();
}

}  // namespace

WithoutGil::WithoutGil() : state_(release_gil()) {}

WithoutGil::~WithoutGil() {
  // Work that has outlasted the wait, such as a long save, stays here until the process ends.
  while (is_left_behind() && Py_IsInitialized() == 0) pause();
  PyEval_RestoreThread(state_);
  --calls_without_gil;
}

void supervise(Control& control, nanobind::handle on_progress, const std::function<void()>& work) {
  const auto tick = [&] {
    if (is_left_behind()) throw InterpreterExits();
    const Progress progress = control.progress();
    const nanobind::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    if (!on_progress.is_none())
      on_progress(progress.stage, progress.pass,
                  progress.share ? nanobind::cast(*progress.share) : nanobind::none());
  };
  const WithoutGil released;
  control.supervise(work, tick);
}

void end_other_calls() {
  // A caller's iterator may wait for ever, as on a queue.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(2);
  exiting_thread = std::this_thread::get_id();
  const nanobind::gil_scoped_release released;
  while (calls_without_gil > 0 && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(Control::kTick);
}

}  // namespace crop::internal
