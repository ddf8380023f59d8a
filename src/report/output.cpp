#include "report/output.hpp"

#include <poll.h>
#include <unistd.h>

#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kBufferSize = 64 * kKiB;

bool trust_terminal = true;

void write_to_standard_output(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(STDOUT_FILENO, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EPIPE) {
      throw OutputClosed();
    } else if (errno == EAGAIN) {  // whoever shares the descriptor has made it non-blocking
      pollfd writable{STDOUT_FILENO, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      throw_system_error("standard output");
    }
  }
}

}  // namespace

Output::Output(std::optional<AtomicFile> file) : file_(std::move(file)) {
  buffer_.reserve(kBufferSize);
}

Output Output::standard_output() { return Output(std::nullopt); }

Output Output::file(const std::string& path) { return Output(AtomicFile(path)); }

void Output::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kBufferSize) flush();
  buffer_.append(bytes);
}

void Output::flush() {
  if (file_) {
    file_->write(buffer_);
  } else {
    write_to_standard_output(buffer_);
  }
  buffer_.clear();
}

void Output::commit() {
  flush();
  // A report can be made again, and a sync would take longer than most runs.
  if (file_) file_->commit(/*sync=*/false);
}

bool standard_output_is_terminal() { return trust_terminal && isatty(STDOUT_FILENO) == 1; }

void treat_standard_output_as_pipe() { trust_terminal = false; }

}  // namespace crop::internal
