#include "input/bytes/decompress.hpp"

#define ZLIB_CONST
#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/region.hpp"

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
  Zstd() : context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

  Step step(std::span<char> in, std::span<char> out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_, &output, &input);
    return {in.size() - input.pos, out.size() - output.pos, result == 0,
            ZSTD_isError(result) != 0 ? ZSTD_getErrorName(result) : nullptr};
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

std::unique_ptr<Codec> make_codec(std::string_view compression) {
  if (compression == "gzip") return std::make_unique<Gzip>();
  if (compression == "zstd") return std::make_unique<Zstd>();
  if (compression == "xz") return std::make_unique<Xz>();
  return std::make_unique<Bzip2>();
}

class Decompressor final : public ByteStream {
 public:
  Decompressor(std::string_view compression, ByteStream& packed, std::string file)
      : compression_(compression), packed_(packed), file_(std::move(file)) {}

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
    if (!unread_.empty()) member_ = make_codec(compression_);
  }

  std::size_t decode(std::span<char> buffer) {
    const Codec::Step step = member_->step(unread_, buffer);
    if (step.fault != nullptr) {
      throw Error(fmt::format("{}: the {} data is damaged or unsupported ({})", file_, compression_,
                              step.fault));
    }
    unread_ = unread_.last(step.unread);
    if (step.ended) member_.reset();
    return buffer.size() - step.unwritten;
  }

  std::string_view compression_;
  ByteStream& packed_;
  std::string file_;
  std::unique_ptr<Codec> member_;
  LazyArray<char> input_{64 * kKiB};
  std::span<char> unread_;
};

}  // namespace

std::string_view compression_of(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return "gzip";
  if (head.starts_with("\x28\xB5\x2F\xFD")) return "zstd";
  const bool skippable_frame =
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  if (skippable_frame) return "zstd";
  if (head.starts_with("\xFD\x37zXZ\0"sv)) return "xz";
  // Text may start with "BZh" too, so look for the mark of the first block, or of the end.
  if (head.size() >= 10 && head.starts_with("BZh") &&
      (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17rE8P\x90")) {
    return "bzip2";
  }
  return {};
}

std::unique_ptr<ByteStream> decompress(std::string_view compression, ByteStream& packed,
                                       const std::string& file) {
  return std::make_unique<Decompressor>(compression, packed, file);
}

}  // namespace crop::internal
