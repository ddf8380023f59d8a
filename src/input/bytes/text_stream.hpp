// Stacks on a file the decoders that its first bytes call for.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/bytes/byte_stream.hpp"
#include "input/bytes/decompress.hpp"
#include "input/bytes/input_file.hpp"

namespace crop::internal {

// Lets the start of a stream be seen before it is read.
class Lookahead final : public ByteStream {
 public:
  explicit Lookahead(ByteStream& stream) : stream_(stream) {}

  // Takes what is there, and waits only until that tells what the stream is. False if it does not
  // yet, for the reasons of ByteStream::read().
  bool gather(Wait wait);
  std::string_view head() const { return head_; }
  void drop(std::size_t size) { head_.erase(0, size); }

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override;

 private:
  ByteStream& stream_;
  std::string head_;
};

// Turns a container whose records are not lines into lines. Each method returns a stream on top of
// the given one, or null to leave it as it is.
class Unwrapper {
 public:
  virtual ~Unwrapper() = default;

  // After any decompressor. Without one, and unless `file` is a pipe, the bytes are `is_as_stored`.
  virtual std::unique_ptr<ByteStream> for_bytes(Lookahead& bytes, InputFile& file,
                                                bool is_as_stored) = 0;
  // After any change of encoding. The lines that it makes have locations: see TextOrigin.
  virtual std::unique_ptr<ByteStream> for_text(Lookahead& text) = 0;
};

// Gives the text without its byte-order mark: UTF-8, unless encoding() is empty and it turns out
// otherwise. Known kinds of binary file are an Error.
class TextStream final : public ByteStream {
 public:
  // `unwrapper` may be null.
  TextStream(InputFile& file, std::optional<std::string> given_encoding, WindowRoom window_room,
             Unwrapper* unwrapper);
  ~TextStream() override;

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override;

  // Known once there is text, and empty for plain bytes.
  std::string_view compression() const { return compression_; }
  const std::string& encoding() const { return encoding_; }
  bool has_locations() const { return has_locations_; }

 private:
  enum class Stage { kStored, kUnpacked, kEncoded, kText, kReady };

  void stack_on(ByteStream& stream);
  std::unique_ptr<ByteStream> decoder_for(Lookahead& stream);

  InputFile& file_;
  std::optional<std::string> given_encoding_;
  WindowRoom window_room_;
  Unwrapper* unwrapper_;
  std::string_view compression_;
  std::string encoding_;
  bool has_locations_ = false;
  Stage stage_ = Stage::kStored;
  std::vector<std::unique_ptr<ByteStream>> stack_;  // each reads from the one before
  Lookahead* top_ = nullptr;
};

}  // namespace crop::internal
