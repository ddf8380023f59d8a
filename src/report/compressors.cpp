#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <array>
#include <cassert>
#include <new>
#include <string>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/region.hpp"
#include "report/encoder.hpp"

namespace crop::internal {
namespace {

using PackedBytes = std::array<char, 64 * kKiB>;

class GzipEncoder final : public Encoder {
 public:
  GzipEncoder() {
    // gzip's own level, 6, takes several times as long to save a few percent of a report.
    constexpr int kLevel = 4;
    constexpr int kWithGzipHeader = 16;
    constexpr int kMemoryLevel = 8;
    if (deflateInit2(&stream_, kLevel, Z_DEFLATED, MAX_WBITS + kWithGzipHeader, kMemoryLevel,
                     Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  ~GzipEncoder() override { deflateEnd(&stream_); }

  void encode(std::string_view text, bool is_last, const Sink& sink) override {
    assert(text.size() <= UINT32_MAX);
    stream_.next_in = reinterpret_cast<const Bytef*>(text.data());
    stream_.avail_in = static_cast<uInt>(text.size());
    do {
      stream_.next_out = reinterpret_cast<Bytef*>(packed_.data());
      stream_.avail_out = static_cast<uInt>(packed_.size());
      [[maybe_unused]] const int code = deflate(&stream_, is_last ? Z_FINISH : Z_NO_FLUSH);
      assert(code != Z_STREAM_ERROR);
      sink({packed_.data(), packed_.size() - stream_.avail_out});
    } while (stream_.avail_out == 0);
  }

 private:
  z_stream stream_{};
  PackedBytes packed_;
};

class ZstdEncoder final : public Encoder {
 public:
  ZstdEncoder() {
    if (!context_) throw std::bad_alloc();
    // The default window would take 2 MiB beside the budget, and rows repeat only what is near.
    constexpr int kWindowBits = 18;
    checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, kWindowBits));
    checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1));
  }

  void encode(std::string_view text, bool is_last, const Sink& sink) override {
    ZSTD_inBuffer input{text.data(), text.size(), 0};
    for (bool is_done = false; !is_done;) {
      ZSTD_outBuffer output{packed_.data(), packed_.size(), 0};
      const std::size_t held = checked(ZSTD_compressStream2(
          context_.get(), &output, &input, is_last ? ZSTD_e_end : ZSTD_e_continue));
      sink({packed_.data(), output.pos});
      is_done = is_last ? held == 0 : input.pos == input.size;
    }
  }

 private:
  static std::size_t checked(std::size_t result) {
    if (ZSTD_isError(result) != 0) throw Error(std::string("zstd: ") + ZSTD_getErrorName(result));
    return result;
  }

  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  PackedBytes packed_;
};

}  // namespace

std::unique_ptr<Encoder> compressor_for(std::string_view path) {
  const std::string name = lower_case(path);
  if (name.ends_with(".gz")) return std::make_unique<GzipEncoder>();
  if (name.ends_with(".zst")) return std::make_unique<ZstdEncoder>();
  return nullptr;
}

std::string_view uncompressed_name(std::string_view path) {
  const std::string name = lower_case(path);
  return name.ends_with(".gz") || name.ends_with(".zst") ? path.substr(0, path.rfind('.')) : path;
}

}  // namespace crop::internal
