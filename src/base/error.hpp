// The ways a run fails. Only the command line turns them into messages and exit codes.
#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace crop::internal {

// Bad input or a failed run. The message is whole: "FILE:LINE: cause", or "FILE: cause".
class Error : public std::runtime_error {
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

[[noreturn]] inline void throw_system_error(std::string_view subject, int code = errno) {
  throw Error(std::string(subject) + ": " + std::generic_category().message(code));
}

}  // namespace crop::internal
