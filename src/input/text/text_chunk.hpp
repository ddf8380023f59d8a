// A piece of a file's text, or some rows of a frame, that knows its place there. One thread owns it
// and reuses it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/region.hpp"
#include "input/findings.hpp"
#include "input/text/survey.hpp"

namespace crop::internal {

class FillDown;
struct TableRows;

// What becomes of a row that cannot be read.
enum class BadRows { kFail, kFailWithAdvice, kSkip };

// What the chunks of one file share.
struct TextOrigin {
  std::string name;
  NoteBox* notes = nullptr;
  BadRows bad_rows = BadRows::kFail;
  std::size_t most_cells = SIZE_MAX;  // in a row
  bool must_be_utf8 = false;
  // The lines are records that were cut out of other text. Each starts with its location there, as
  // in "12" or "1: record 40", and a tab.
  bool has_locations = false;
  std::atomic<bool> saw_utf8 = false;
  std::atomic<std::uint64_t> windows_1252_line = 0;  // one such line, if not 0
};

class TextChunk {
 public:
  // This many bytes before and after the text may be read. Those before it are line ends.
  static constexpr std::size_t kMargin = 64;

  // Makes the text valid UTF-8 without NUL bytes or no-break spaces, or throws Error. The lines
  // stay as they are.
  // Call it once after each filling, outside any lock.
  void decode();
  // The same for one line of the text, or a part of one, ahead of decode().
  void append_decoded(std::string_view line, std::string& utf8) const;

  // Whole lines, the last with its end too. A parser may change the bytes but for the line ends.
  std::string_view text() const { return {data(), size_}; }
  char* data() const { return buffer_.data() + kMargin; }

  const std::string& file_name() const { return origin_->name; }
  NoteBox& notes() const { return *origin_->notes; }
  std::uint64_t first_line() const { return first_line_; }  // from 1
  std::uint64_t line_count() const { return survey_.line_ends; }
  // A piece of a line is given a line end too, which line_count() leaves out.
  Fetched::Piece piece() const { return piece_; }
  // The line of a byte in text(). Takes time: it is for messages.
  std::uint64_t line_of(const char* position) const;
  std::size_t place_of(std::string_view part) const { return part.data() - data(); }
  // "FILE:LINE: remark".
  std::string located(const char* position, std::string_view remark) const;
  [[noreturn]] void fail(const char* position, std::string_view cause) const;

  // A row's place is its offset in the text, or among the rows of a frame.

  // "FILE:LINE".
  std::string location_of(std::size_t place) const;
  // What follows "FILE:" there, and quickly for one row after another.
  struct Cursor {
    std::size_t place = 0;
    std::uint64_t lines = 0;
  };
  std::string line_name(std::size_t place, Cursor& cursor) const;
  // Its line in the text, or its number in the frame, in the same way.
  std::uint64_t row_number(std::size_t place, Cursor& cursor) const;
  [[noreturn]] void fail_at(std::size_t place, std::string_view cause) const;
  // Throws Error with the line and the commands that would help; or under --skip-bad counts the
  // row.
  void reject(std::size_t place, const RowError& error, std::vector<Advice> advice = {}) const;
  // How many of a row's cells to hold. A sample may have just its start; else too many are an
  // Error.
  std::size_t cells_to_hold(std::size_t count, std::size_t place, bool is_sample) const;
  ChunkFindings& findings() const { return findings_; }

  // Null unless the chunk is of a frame, which has no text.
  const TableRows* table_rows() const { return table_rows_.get(); }
  // For a look at the rows, as reading them changes the text.
  TextChunk copy() const;

  std::shared_ptr<FillDown> cells_above;  // null without --fill-down

 private:
  friend class TextChunker;
  friend class TableChunker;

  // Makes room for `size` bytes, and keeps the text.
  void reserve(std::size_t size);
  void convert_lines();
  Advice other_code_page(std::string_view line) const;
  bool skips_line(std::string_view line, std::size_t place) const;

  LazyArray<char> buffer_;
  std::size_t size_ = 0;
  std::uint64_t first_line_ = 1;
  Survey survey_;
  Fetched::Piece piece_ = Fetched::Piece::kNone;
  TextOrigin* origin_ = nullptr;
  std::shared_ptr<const TableRows> table_rows_;
  mutable ChunkFindings findings_;
};

}  // namespace crop::internal
