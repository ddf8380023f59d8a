// The text of one path, in chunks of whole lines: the base of every reader, for matrices too.
// It sees to pipes, compression, encodings, line numbers and files that change.
//
//   TextChunker chunker(path, resources, notes);
//   TextChunk chunk;                                    // one for each thread
//   while (chunker.next(chunk, {.bytes = 64 * kKiB}) == Fetched::Status::kChunk) {  // under a lock
//     chunk.decode();                                   // outside it
//     ... chunk.text() ... chunk.fail(position, "cause") ...
//   }
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/bytes/input_file.hpp"
#include "input/bytes/text_stream.hpp"
#include "input/note_box.hpp"
#include "input/text/framing.hpp"
#include "input/text/text_chunk.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// For one thread at a time. It must outlive the use of its chunks.
class TextChunker {
 public:
  // Reads nothing and never blocks. Throws Error for a path that cannot be read.
  TextChunker(const std::string& path, const SourceResources& resources, NoteBox& notes,
              std::optional<std::string> encoding = std::nullopt, Unwrapper* unwrapper = nullptr);

  // For the start of a record, the size of a piece of it, or 0.
  using PieceCut = std::function<std::size_t(std::string_view)>;

  // Fills `chunk` as ChunkReader::fetch() asks, taking a record for a basket. A stored file is
  // interrupted as soon as the doorbell has rung. With `piece_cut`, a record that outgrows the
  // request comes in pieces.
  Fetched::Status next(TextChunk& chunk, const ChunkRequest& request,
                       const Framing& framing = Framing(), const PieceCut& piece_cut = {});
  // The records in the latest chunk, or more.
  std::uint64_t records() const { return records_; }

  enum class Sample { kNone, kPartial, kFull };
  // Copies the next lines, enough to tell a format by, and leaves them to be read. A pipe gives a
  // partial sample if the doorbell rings, or if it pauses after `enough_lines`. `bytes` asks for a
  // larger sample.
  Sample peek(TextChunk& chunk, std::uint64_t enough_lines = kNoLimit, std::size_t bytes = 0);
  void treat_bad_rows(BadRows way) { origin_.bad_rows = way; }
  // Whether a sample may end with just the start of a line that is too long to hold.
  void allow_cut_samples(bool allowed) { cuts_samples_ = allowed; }
  // Whether the file has nothing beyond what has been read for peek().
  bool is_at_last_sample() const { return ended_; }
  // Passes over lines that peek() has shown.
  void skip_lines(std::uint64_t count);

  // For a stored file. Throws Error if it has changed.
  void rewind();

  const InputFile& file() const { return file_; }
  // "gzip", "UTF-16LE": how the text read so far was saved, unless as plain UTF-8.
  std::vector<std::string> wrappings() const;

 private:
  enum class Filled { kFull, kPaused, kEnd };

  void begin(TextChunk& chunk);
  std::optional<std::size_t> read(TextChunk& chunk, std::size_t size, Wait wait);
  Filled gather(TextChunk& chunk, std::size_t size, const Framing& framing, std::uint64_t enough);
  void give_out(TextChunk& chunk, std::size_t size, bool is_whole);
  void put_back(std::string_view text);
  std::string too_long(const Framing& framing) const;
  [[noreturn]] void throw_unended(const TextChunk& chunk, const Framing& framing) const;

  InputFile file_;
  std::optional<std::string> given_encoding_;
  WindowRoom window_room_;
  Unwrapper* unwrapper_;
  std::size_t max_record_bytes_;
  bool record_limit_is_fixed_;
  TextOrigin origin_;
  std::unique_ptr<TextStream> stream_;  // only while the file is being read
  std::string_view compression_;
  std::string encoding_;
  bool ended_ = false;
  std::string held_;  // from held_start_ on: read, but not yet given out
  std::size_t held_start_ = 0;
  bool after_return_ = false;  // a line feed that comes next ends no further line
  bool cuts_samples_ = false;
  bool is_within_record_ = false;  // a piece of it has been given out
  std::uint64_t line_ = 1;
  std::uint64_t records_ = 0;
};

}  // namespace crop::internal
