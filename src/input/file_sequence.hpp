// All the paths as one run of chunks, each with the layout and the parser of its file.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/chunk_parser.hpp"
#include "input/input_options.hpp"
#include "input/layout.hpp"
#include "input/note_box.hpp"
#include "input/text_chunker.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

// One file in one pass.
struct Reading {
  Layout layout;
  std::unique_ptr<Framing> framing;
  std::unique_ptr<ChunkParser> parser;      // null for the long format
  std::atomic<std::size_t> unfinished = 1;  // chunks not yet parsed, and 1 until the file ends

  void finish_one() {
    if (--unfinished == 0 && parser) parser->finish();
  }
};

struct FileChunk {
  TextChunk text;
  std::shared_ptr<Reading> reading;
};

// For one thread at a time, but for progress() and notes().
class FileSequence {
 public:
  FileSequence(InputOptions options, const SourceResources& resources);

  // As ChunkReader::fetch(). Call reading->finish_one() after parsing the chunk.
  Fetched fetch(FileChunk& chunk, const ChunkRequest& request);

  bool is_stored() const;
  void rewind();
  ReadProgress progress() const;
  std::string description() const;
  NoteBox& notes() { return notes_; }

 private:
  bool begin_reading(TextChunk& sample, std::uint64_t enough_lines);
  void end_reading();

  InputOptions options_;
  SourceResources resources_;
  NoteBox notes_;
  std::deque<TextChunker> files_;
  std::size_t current_ = 0;
  std::shared_ptr<Reading> reading_;
  std::optional<Layout> previous_;
  std::vector<std::string> formats_;
};

}  // namespace crop::internal
