#include "input/bytes/decompress.hpp"

#define ZLIB_CONST
#define ZSTD_STATIC_LINKING_ONLY  // for the header of a frame
#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <bit>
#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"
#include "input/bytes/input_file.hpp"

namespace crop::internal {
namespace {

using namespace std::string_view_literals;

// Decodes one member.
class Codec {
 public:
  struct Step {
    std::size_t unread = 0;
    std::size_t unwritten = 0;
    bool ended = false;
    const char* fault = nullptr;
  };

  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  virtual Step step(std::span<char> in, std::span<char> out) = 0;
};

constexpr const char* kCorrupt = "corrupt data";
constexpr const char* kNoMemory = "out of memory";
constexpr const char* kWindowTooLarge = "window too large";

constexpr std::size_t kHeaderBytes = kKiB;
constexpr std::size_t kUsualZstdLimit = std::size_t{1} << ZSTD_WINDOWLOG_LIMIT_DEFAULT;
// So much fits in the fixed allowance beside --memory, and bzip2 never takes more.
constexpr std::size_t kSmallWindow = 4 * kMiB;

std::size_t zstd_window(std::string_view head) {
  ZSTD_frameHeader frame{};
  while (ZSTD_getFrameHeader(&frame, head.data(), head.size()) == 0) {
    if (frame.frameType == ZSTD_frame) return frame.windowSize;
    head.remove_prefix(
        std::min<std::size_t>(head.size(), ZSTD_SKIPPABLEHEADERSIZE + frame.frameContentSize));
  }
  return 0;
}

// A decoder that is allowed no memory stops at the first block, and says what it would need.
std::size_t xz_window(std::string_view head) {
  lzma_stream stream{};
  std::uint8_t out = 0;
  if (lzma_stream_decoder(&stream, 1, 0) != LZMA_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<const std::uint8_t*>(head.data());
  stream.avail_in = head.size();
  stream.next_out = &out;
  stream.avail_out = 1;
  const bool known = lzma_code(&stream, LZMA_RUN) == LZMA_MEMLIMIT_ERROR;
  const std::size_t bytes = known ? lzma_memusage(&stream) : 0;
  lzma_end(&stream);
  return bytes;
}

std::size_t window_of(std::string_view head) {
  constexpr std::size_t kBzip2BytesPerLevel = 400'000;
  const std::string_view compression = compression_of(head);
  if (compression == "zstd") return zstd_window(head);
  if (compression == "xz") return xz_window(head);
  return compression == "bzip2" ? (head[3] & 0xF) * kBzip2BytesPerLevel : 0;
}

// Twice the window, in a round number, leaves the count its share too.
std::string memory_for(std::size_t window) {
  return fmt::format("--memory {}M", std::bit_floor(window / kMiB + 1) * 2);
}

// zlib, liblzma and libbz2 name their cursors alike, and differ in the types.
template <class Stream>
void aim(Stream& stream, std::span<char> in, std::span<char> out) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(in.data());
  stream.avail_in = static_cast<unsigned>(in.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
}

class Gzip final : public Codec {
 public:
  Gzip() {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  Step step(std::span<char> in, std::span<char> out) override {
    aim(stream_, in, out);
    const int result = inflate(&stream_, Z_SYNC_FLUSH);
    Step step{stream_.avail_in, stream_.avail_out, result == Z_STREAM_END};
    if (!step.ended && result != Z_OK && result != Z_BUF_ERROR) {
      step.fault = stream_.msg != nullptr ? stream_.msg : zError(result);
    }
    return step;
  }

 private:
  z_stream stream_{};
};

class Zstd final : public Codec {
 public:
  explicit Zstd(std::size_t room) : context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setMaxWindowSize(
        context_, std::clamp(room, kUsualZstdLimit, std::size_t{1} << ZSTD_WINDOWLOG_MAX));
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

  Step step(std::span<char> in, std::span<char> out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_, &output, &input);
    Step step{in.size() - input.pos, out.size() - output.pos, result == 0};
    if (ZSTD_isError(result) != 0) {
      const bool too_large = ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge;
      step.fault = too_large ? kWindowTooLarge : ZSTD_getErrorName(result);
    }
    return step;
  }

 private:
  ZSTD_DCtx* context_;
};

class Xz final : public Codec {
 public:
  Xz() {
    if (lzma_stream_decoder(&stream_, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

  Step step(std::span<char> in, std::span<char> out) override {
    aim(stream_, in, out);
    const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
    Step step{stream_.avail_in, stream_.avail_out, result == LZMA_STREAM_END};
    if (!step.ended && result != LZMA_OK && result != LZMA_BUF_ERROR) {
      step.fault = result == LZMA_MEM_ERROR ? kNoMemory : kCorrupt;
    }
    return step;
  }

 private:
  lzma_stream stream_{};
};

class Bzip2 final : public Codec {
 public:
  Bzip2() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

  Step step(std::span<char> in, std::span<char> out) override {
    aim(stream_, in, out);
    const int result = BZ2_bzDecompress(&stream_);
    Step step{stream_.avail_in, stream_.avail_out, result == BZ_STREAM_END};
    if (!step.ended && result != BZ_OK) step.fault = result == BZ_MEM_ERROR ? kNoMemory : kCorrupt;
    return step;
  }

 private:
  bz_stream stream_{};
};

std::unique_ptr<Codec> make_codec(std::string_view compression, std::size_t room) {
  if (compression == "gzip") return std::make_unique<Gzip>();
  if (compression == "zstd") return std::make_unique<Zstd>(room);
  if (compression == "xz") return std::make_unique<Xz>();
  return std::make_unique<Bzip2>();
}

class Decompressor final : public ByteStream {
 public:
  Decompressor(std::string_view compression, ByteStream& packed, std::string file, WindowRoom room)
      : compression_(compression), packed_(packed), file_(std::move(file)), room_(room) {}

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override {
    buffer = buffer.first(std::min(buffer.size(), kLargestStep));
    for (;;) {
      if (!member_) begin_member();
      if (member_) {
        if (const std::size_t size = decode(buffer); size > 0) return size;
      }
      if (!unread_.empty()) continue;
      const auto size = packed_.read(input_.first(input_.size()), wait);
      if (size == 0 && member_) {
        throw Error(
            fmt::format("{}: the {} data ends too soon; the file is cut off", file_, compression_));
      }
      if (!size || *size == 0) return size;
      unread_ = input_.first(*size);
    }
  }

 private:
  static constexpr std::size_t kLargestStep = 64 * kMiB;  // the libraries count in 32 bits

  void begin_member() {
    while (!unread_.empty() && unread_.front() == '\0') unread_ = unread_.subspan(1);  // padding
    if (unread_.empty()) return;
    member_ = make_codec(compression_, room_.bytes);
    header_.clear();
    unpacked_ = 0;
  }

  std::size_t decode(std::span<char> buffer) {
    const Codec::Step step = member_->step(unread_, buffer);
    const std::size_t taken = step.fault != nullptr ? unread_.size() : unread_.size() - step.unread;
    header_.append(unread_.data(), std::min(taken, kHeaderBytes - header_.size()));
    if (step.fault == kWindowTooLarge) throw_window_too_large();
    if (step.fault != nullptr) {
      throw Error(fmt::format("{}: the {} data is damaged or unsupported ({})", file_, compression_,
                              step.fault));
    }
    unread_ = unread_.last(step.unread);
    if (step.ended) member_.reset();
    count_unpacked(buffer.size() - step.unwritten);
    return buffer.size() - step.unwritten;
  }

  // A window takes memory only as it fills.
  void count_unpacked(std::size_t size) {
    const std::size_t allowed = room_.bytes + kSmallWindow;
    const bool had_room = unpacked_ <= allowed;
    unpacked_ += size;
    if (!had_room || unpacked_ <= allowed) return;
    const std::size_t window = window_of(header_);
    if (window <= allowed) return;
    room_.notes->inform("window",
                        fmt::format("{}: its {} window of {} MiB comes on top of --memory; a file, "
                                    "but not a pipe, has it counted in under {}",
                                    file_, compression_, window / kMiB, memory_for(window)));
  }

  [[noreturn]] void throw_window_too_large() const {
    const std::size_t window = window_of(header_);
    throw AdvisedError(
        fmt::format(
            "{}: the zstd window{} is too large for this --memory{}", file_,
            window > 0 ? fmt::format(" of {} MiB", window / kMiB) : "",
            window > 0 ? fmt::format("; name the file and give {}", memory_for(window)) : ""),
        {room_.notes->adviser().through(window > 0 ? "or pipe it in" : "pipe it in",
                                        "zstd -d --long=31 -c", file_)});
  }

  std::string_view compression_;
  ByteStream& packed_;
  std::string file_;
  WindowRoom room_;
  std::unique_ptr<Codec> member_;
  std::string header_;  // of the member
  std::uint64_t unpacked_ = 0;
  LazyArray<char> input_{64 * kKiB};
  std::span<char> unread_;
};

}  // namespace

std::string_view compression_of(std::string_view head) {
  // A file may be cut off within its mark. Text has no such start, or else a line end.
  const auto has_mark = [&](std::size_t offset, std::string_view mark, std::size_t least_size) {
    return head.size() >= least_size && mark.starts_with(head.substr(offset, mark.size()));
  };
  if (has_mark(0, "\x1F\x8B", 2)) return "gzip";
  if (has_mark(0, "\x28\xB5\x2F\xFD", 3)) return "zstd";
  if (has_mark(1, "\x2A\x4D\x18", 4) && (head[0] & 0xF0) == 0x50) return "zstd";  // to be skipped
  if (has_mark(0, "\xFD\x37zXZ\0"sv, 3)) return "xz";
  // Text may start with "BZh" too, so look for the mark of the first block, or of the end.
  if (has_mark(0, "BZh", 4) && head[3] >= '1' && head[3] <= '9' &&
      (has_mark(4, "1AY&SY", 4) || has_mark(4, "\x17rE8P\x90", 4))) {
    return "bzip2";
  }
  return {};
}

std::unique_ptr<ByteStream> decompress(std::string_view compression, ByteStream& packed,
                                       const std::string& file, WindowRoom room) {
  return std::make_unique<Decompressor>(compression, packed, file, room);
}

std::size_t window_of_file(const std::string& path) {
  try {
    InputFile file(path, nullptr);
    std::array<char, kHeaderBytes> head{};
    return file.is_stored() ? window_of({head.data(), file.read(head, Wait::kNo).value_or(0)}) : 0;
  } catch (const Error&) {
    return 0;  // whoever reads the file reports it
  }
}

}  // namespace crop::internal
