// Streams the XML of one member of a workbook, in bounded memory.
#pragma once

#include <cstddef>
#include <exception>
#include <string>
#include <string_view>

#include "input/containers/workbook/zip_archive.hpp"

struct XML_ParserStruct;  // NOLINT(readability-identifier-naming): expat's

namespace crop::internal {

// Names come without the prefix of their namespace.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  // Empty if it is not there.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;

  virtual void start(std::string_view element, const XmlAttributes& attributes) = 0;
  virtual void end(std::string_view /*element*/) {}
  virtual void text(std::string_view /*part*/) {}
  // Asked at the end of each element. True makes XmlReader::step() return.
  virtual bool is_full() const { return false; }
};

// Throws Error for XML that is malformed, declares entities, is nested too deeply, or unpacks to
// far more than real workbooks do. A handler's RowError gets the file's name.
class XmlReader {
 public:
  // For the member of `archive` that is open.
  XmlReader(ZipArchive& archive, std::string member, XmlHandler& handler);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  ~XmlReader();

  // Reads a little further. False at the end.
  bool step();

 private:
  template <class Act>
  static void guarded(void* self, Act act);
  [[noreturn]] void fail() const;

  ZipArchive& archive_;
  std::string member_;
  XmlHandler& handler_;
  std::size_t allocated_ = 0;
  XML_ParserStruct* parser_ = nullptr;
  std::size_t depth_ = 0;
  bool is_paused_ = false;
  bool has_ended_ = false;
  std::exception_ptr failure_;  // which must not pass through the library
};

// Throws Error if far more has been unpacked than real workbooks hold.
void check_inflation(const ZipArchive& archive);

// All of a member. False if the archive has none of that name.
bool read_xml(ZipArchive& archive, const std::string& member, XmlHandler& handler);

}  // namespace crop::internal
