// Commands that the user can paste, for messages that must say what to do next.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/shared_words.hpp"

namespace crop::internal {

using Arguments = std::vector<std::string>;

struct Advice {
  std::string purpose;  // "to skip it", "for a basket a row"
  std::string command;
};

// "cause; purpose: command". The command ends the line, so that it is easy to copy.
std::string advised(std::string_view cause, const Advice& advice);

// A refusal that one of several commands answers. what() has them all on one line.
class AdvisedError : public Error {
 public:
  AdvisedError(std::string cause, std::vector<Advice> advice, std::vector<std::string> guide = {});

  const std::string& cause() const { return cause_; }
  const std::vector<Advice>& advice() const { return advice_; }
  // Lines that show the way to an answer which no command gives.
  const std::vector<std::string>& guide() const { return guide_; }

 private:
  std::string cause_;
  std::vector<Advice> advice_;
  std::vector<std::string> guide_;
};

// Quoted for a POSIX shell, where that is needed.
std::string shell_word(std::string_view word);

// Makes commands from the one that was typed. Without one, advice is only the options to add.
class Adviser {
 public:
  explicit Adviser(const SharedWords& typed = {}) : typed_(typed) {}

  // The command with `options`, in place of any of the same names. A --where is one more.
  Advice with(std::string purpose, const Arguments& options) const;
  // The same, without any option that chose a layout or its columns.
  Advice with_layout(std::string purpose, const Arguments& options) const;
  // "FILTER FILE | crop ...", where that command no longer names the file.
  Advice through(std::string purpose, std::string_view filter, const std::string& file,
                 const Arguments& options = {}) const;
  // The command with `shell_text`, such as a pattern, where it names the file.
  Advice in_place_of(std::string purpose, const std::string& file,
                     std::string_view shell_text) const;
  // The command without these options.
  Advice without(std::string purpose, const Arguments& options) const;
  // "crop peek FILE".
  static Advice peek(std::string purpose, const std::string& file);

 private:
  std::string command(const Arguments& added, Arguments dropped) const;

  SharedWords typed_;
};

}  // namespace crop::internal
