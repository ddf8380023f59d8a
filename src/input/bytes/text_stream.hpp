// Stacks on a file the decoders that its first bytes call for.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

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

// Gives the text without its byte-order mark: UTF-8, unless encoding() is empty and it turns out
// otherwise. Known kinds of binary file are an Error.
class TextStream final : public ByteStream {
 public:
  TextStream(InputFile& file, std::optional<std::string> given_encoding, WindowRoom window_room);

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override;

  // Known once there is text, and empty for plain bytes.
  std::string_view compression() const { return compression_; }
  const std::string& encoding() const { return encoding_; }

 private:
  bool stack_decoders(Wait wait);

  InputFile& file_;
  std::optional<std::string> given_encoding_;
  WindowRoom window_room_;
  std::string_view compression_;
  std::string encoding_;
  Lookahead stored_;
  std::unique_ptr<ByteStream> decompressor_;
  std::unique_ptr<Lookahead> unpacked_;
  std::unique_ptr<ByteStream> transcoder_;
  ByteStream* top_ = nullptr;
};

}  // namespace crop::internal
