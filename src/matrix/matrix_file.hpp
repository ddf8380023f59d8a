// The nonzeros of one Matrix Market file as it lists them. Any number of threads may parse ahead
// into a ring of blocks; one takes the blocks in order, and so meets the file's first fault first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/region.hpp"
#include "base/thread_pool.hpp"
#include "input/text/text_chunker.hpp"
#include "matrix/entry.hpp"
#include "matrix/header.hpp"

namespace crop::internal {

// The doorbell interrupts a pipe, and never a stored file. Bad input throws Error.
class MatrixFile {
 public:
  // Reads nothing. The ring takes up to resources.memory.
  MatrixFile(const std::string& path, Vectors vectors, const SourceResources& resources,
             NoteBox& notes, const std::optional<std::string>& encoding);

  // False if interrupted; the next call goes on. Once it is true, the rest may be used.
  bool read_header();
  const MatrixHeader& header() const { return header_parser_.header(); }
  bool has_header() const { return header_parser_.complete(); }

  // The next few nonzeros, without mirror images, which last until the next call. Empty at the
  // end; nothing if interrupted. With a `pool`, it parses ahead on all threads.
  std::optional<std::span<const Entry>> next(ThreadPool* pool = nullptr);
  // Fills the ring. Safe on any thread, also during next().
  void parse_ahead();

  // Makes what next() has given the whole of the file.
  void end_here() { block_limit_ = taken_; }
  // For a stored file.
  void rewind();

  const InputFile& file() const { return chunker_.file(); }
  std::vector<std::string> wrappings() const { return chunker_.wrappings(); }

 private:
  struct Block {
    std::mutex parsing;
    TextChunk text;
    LazyArray<Entry> entries;
    std::size_t count = 0;
    std::exception_ptr failure;
  };
  // How far next() has come in this reading.
  struct Place {
    std::uint64_t entries = 0;
    std::uint64_t last_line = 0;
    std::uint64_t array_row = 0;
    std::uint64_t array_column = 0;
  };

  bool parse_block();
  Block* take_block(ThreadPool* pool);
  std::span<const Entry> accept(Block& block);
  void place_in_array(std::span<Entry> entries);
  void check_triangle(const Block& block);
  void check_none_missing() const;

  TextChunker chunker_;
  Vectors vectors_;
  NoteBox& notes_;
  HeaderParser header_parser_;
  std::vector<Block> ring_;
  std::size_t block_bytes_;
  std::uint64_t block_limit_ = kNoLimit;
  Place place_;
  std::optional<bool> lists_lower_triangle_;
  bool has_warned_of_triangles_ = false;

  std::mutex mutex_;  // for the chunker and what follows, which count blocks
  std::uint64_t filled_ = 0;
  std::uint64_t taken_ = 0;
  std::uint64_t released_ = 0;
  bool ended_ = false;
};

}  // namespace crop::internal
