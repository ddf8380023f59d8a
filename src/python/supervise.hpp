// Runs the engine without the GIL.
//
// Once the interpreter has begun to exit, it kills a daemon thread that asks for the GIL, and C++
// frames on that thread would turn this into an abort. So such calls are ended before that.
#pragma once

#include <nanobind/nanobind.h>

#include "embed/control.hpp"

namespace crop::internal {

// Ends a call on a daemon thread. Python sees SystemExit, which ends a thread in silence.
class InterpreterExits : public std::exception {};

// In place of nanobind's gil_scoped_release. Throws InterpreterExits.
class WithoutGil {
 public:
  WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

 private:
  PyThreadState* state_;
};

// It takes the GIL only to look for Ctrl-C and to tell of progress.
void supervise(Control& control, nanobind::handle on_progress, const std::function<void()>& work);

// For atexit: stops the calls of all other threads, and waits a moment for them.
void end_other_calls();

}  // namespace crop::internal
