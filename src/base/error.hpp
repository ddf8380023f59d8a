// The ways a run fails. Only the command line turns them into messages and exit codes.
#pragma once

#include <cerrno>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace crop::internal {

// Bad input or a failed run. The message is whole: "FILE:LINE: cause", or "FILE: cause".
// One that is thrown while another is being handled has that as its nested cause.
class Error : public std::runtime_error, public std::nested_exception {
 public:
  using std::runtime_error::runtime_error;
};

// Options that are wrong whatever the input holds.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Input beyond a stated limit. A reader that knows the file and line rethrows it as an Error
// with both in front.
class LimitError : public Error {
 public:
  using Error::Error;
};

// TMPDIR cannot be written, or is full. Some runs can do without it.
class TemporaryFileError : public Error {
 public:
  using Error::Error;
};

// The reader of standard output has gone, which is no failure.
class OutputClosed : public std::exception {};

// A limit that a higher --memory lifts.
class MemoryLimitError : public LimitError {
 public:
  using LimitError::LimitError;
};

// Whether the error is a `Cause`, or was thrown on catching one, as to give it a file and a line.
template <class Cause>
bool is_caused_by(const Error& error) {  // NOLINT(misc-no-recursion): to the first cause
  if (dynamic_cast<const Cause*>(&error) != nullptr) return true;
  if (error.nested_ptr() == nullptr) return false;
  try {
    error.rethrow_nested();
  } catch (const Error& cause) {
    return is_caused_by<Cause>(cause);
  } catch (...) {
    return false;
  }
}

[[noreturn]] inline void throw_system_error(std::string_view subject, int code = errno) {
  throw Error(std::string(subject) + ": " + std::generic_category().message(code));
}

}  // namespace crop::internal
