#include "report/output.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kBufferSize = 64 * kKiB;

// Set where a launcher passes standard output on.
std::function<void(std::size_t)> before_relayed_write;
std::function<void()> after_relayed_commit;

void write_to_standard_output(std::string_view bytes) {
  if (before_relayed_write) before_relayed_write(bytes.size());
  const int code = write_all(STDOUT_FILENO, bytes);
  if (code == EPIPE) throw OutputClosed();
  if (code != 0) throw_system_error("standard output", code);
}

// A regular file that it leads to is still replaced as a whole.
bool names_standard_output(const std::string& path) {
  struct stat named {};
  struct stat ours {};
  return stat(path.c_str(), &named) == 0 && !S_ISREG(named.st_mode) &&
         fstat(STDOUT_FILENO, &ours) == 0 && is_same_file(named, ours) &&
         is_open_for_writing(STDOUT_FILENO);
}

}  // namespace

Output::Output(std::optional<AtomicFile> file) : file_(std::move(file)) {
  buffer_.reserve(kBufferSize);
}

Output Output::standard_output() { return Output(std::nullopt); }

Output Output::file(const std::string& path) {
  Output output = names_standard_output(path) ? standard_output() : Output(AtomicFile(path));
  output.encode_with(compressor_for(path));
  return output;
}

void Output::write(std::string_view bytes) {
  const bool is_large = bytes.size() >= kBufferSize / 2;  // and so not worth copying
  if (!buffer_.empty() && (is_large || buffer_.size() + bytes.size() > kBufferSize)) flush();
  is_large ? write_through(bytes) : static_cast<void>(buffer_.append(bytes));
}

void Output::flush() {
  write_through(buffer_);
  buffer_.clear();
}

void Output::write_through(std::string_view bytes, bool is_last) {
  const auto sink = [this](std::string_view encoded) {
    file_ ? file_->write(encoded) : write_to_standard_output(encoded);
  };
  encoder_ ? encoder_->encode(bytes, is_last, sink) : sink(bytes);
}

void Output::commit() {
  write_through(std::exchange(buffer_, {}), /*is_last=*/true);
  // A report can be made again, and a sync would take longer than most runs.
  if (file_) file_->commit(/*sync=*/false);
  if (after_relayed_commit) after_relayed_commit();
}

bool standard_output_is_terminal() { return !before_relayed_write && isatty(STDOUT_FILENO) == 1; }

void relay_standard_output(std::function<void(std::size_t)> before_write,
                           std::function<void()> after_commit) {
  after_relayed_commit = std::move(after_commit);
  before_relayed_write = std::move(before_write);
}

}  // namespace crop::internal
