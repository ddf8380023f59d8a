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

#include "input/file_layout.hpp"
#include "input/input_options.hpp"
#include "input/layouts/bow_parser.hpp"
#include "input/layouts/chunk_parser.hpp"
#include "input/note_box.hpp"
#include "input/text/text_chunker.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

inline bool has_rung(const SourceResources& resources, unsigned reasons = ~0U) {
  return resources.doorbell != nullptr && (resources.doorbell->pending() & reasons) != 0;
}

// One file in one pass.
struct Reading {
  FileLayout layout;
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

  // Whether the input is a long table. Where that takes a look at it, this may block as fetch()
  // does; if the doorbell rings first, the answer is no for now.
  bool is_long();

  // As ChunkReader::fetch(). Call reading->finish_one() after parsing the chunk.
  Fetched fetch(FileChunk& chunk, const ChunkRequest& request);

  bool is_stored() const;
  void check_unchanged() const;
  void rewind();
  ReadProgress progress() const;
  // "retail.dat" or "3 files".
  std::string name() const;
  std::string description() const;
  NoteBox& notes() { return notes_; }

 private:
  bool begin_reading(TextChunk& sample, std::uint64_t enough_lines);
  FileLayout detect(TextChunk& sample, NoteBox& notes) const;
  void start(FileLayout layout, const TextChunk& sample);
  std::unique_ptr<ChunkParser> make_parser(const FileLayout& layout, const std::string& file);
  void end_reading();

  InputOptions options_;
  SourceResources resources_;
  NoteBox notes_;
  std::deque<TextChunker> files_;
  std::optional<Vocabulary> vocabulary_;
  bool may_be_long_ = true;
  std::size_t current_ = 0;
  std::shared_ptr<Reading> reading_;
  std::uint64_t sample_lines_ = 0;  // not yet given out
  std::optional<FileLayout> previous_;
  std::vector<std::string> formats_;
};

}  // namespace crop::internal
