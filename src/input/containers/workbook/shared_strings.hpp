// The texts of a workbook's cells, which its sheets refer to by number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/file.hpp"
#include "base/region.hpp"
#include "input/containers/workbook/xml_reader.hpp"

namespace crop::internal {

// Gathers the text of one cell from its runs, without the readings of Japanese words.
class RichText {
 public:
  void start(std::string_view element);
  void end(std::string_view element);
  // Throws RowError beyond what a spreadsheet holds.
  void text(std::string_view part);
  // Returns the text with its _x000D_ escapes undone, and starts afresh.
  std::string take();

 private:
  std::string text_;
  bool is_in_text_ = false;
  bool is_in_reading_ = false;
};

// Bytes in memory and, beyond it, in a temporary file.
class SpillingBytes {
 public:
  explicit SpillingBytes(std::size_t memory) : memory_(memory) {}

  void append(std::string_view bytes);
  void read(std::uint64_t offset, char* to, std::size_t size);
  std::uint64_t size() const { return size_; }

 private:
  void flush();

  LazyArray<char> memory_;
  File file_;
  std::string unwritten_;
  std::uint64_t size_ = 0;
};

class SharedStrings final : public XmlHandler {
 public:
  explicit SharedStrings(std::size_t memory);

  void start(std::string_view element, const XmlAttributes& attributes) override;
  void end(std::string_view element) override;
  void text(std::string_view part) override { current_.text(part); }

  // Lasts until the next call. Throws RowError if there is no such string.
  std::string_view at(std::string_view index);

 private:
  void mark_end();

  RichText current_;
  SpillingBytes texts_;
  SpillingBytes ends_;
  std::string found_;
};

}  // namespace crop::internal
