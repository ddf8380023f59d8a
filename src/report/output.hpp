// Where a report goes: standard output, or a file that is replaced as a whole.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/atomic_file.hpp"
#include "report/encoder.hpp"

namespace crop::internal {

bool standard_output_is_terminal();
// For a process whose launcher passes its output on, and gives it a terminal wherever that is
// really going. `before_write` hears the size of each write, and throws if it would be lost.
// `after_commit` hears of the end of each report.
void relay_standard_output(std::function<void(std::size_t)> before_write,
                           std::function<void()> after_commit);

// Buffered. A failed write throws OutputClosed if the reader of standard output has gone (SIGPIPE
// must be ignored for that), and otherwise Error. Destruction writes nothing.
class Output {
 public:
  static Output standard_output();
  // Compresses if the name says so. Throws Error at once if the path cannot be written.
  static Output file(const std::string& path);

  // Whether nobody sees what is written unless it is committed.
  bool can_be_dropped() const { return file_ && file_->is_replacement(); }

  // All that is written passes through it, and no write is cut in two. Call this first.
  void encode_with(std::unique_ptr<Encoder> encoder) { encoder_ = std::move(encoder); }

  void write(std::string_view bytes);
  void flush();
  // Flushes. A file takes the place of the old one only now, and cannot be written further.
  void commit();

 private:
  explicit Output(std::optional<AtomicFile> file);
  void write_through(std::string_view bytes, bool is_last = false);

  std::optional<AtomicFile> file_;
  std::unique_ptr<Encoder> encoder_;
  std::string buffer_;
};

}  // namespace crop::internal
