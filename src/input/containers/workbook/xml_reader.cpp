#include "input/containers/workbook/xml_reader.hpp"

#include <expat.h>
#include <fmt/format.h>
#include <malloc.h>

#include <cstdlib>
#include <new>
#include <utility>

#include "base/region.hpp"
#include "input/rows/row.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kDeepestXml = 64;
constexpr std::size_t kXmlParserBytes = 2 * kMiB;
// The XML of a real sheet is 5 to 30 times the size of its workbook.
constexpr std::uint64_t kMostInflation = 200;
constexpr std::uint64_t kFreeInflation = 32 * kMiB;

// expat holds a whole tag, and every name that it has seen. Its allocator takes no argument, so the
// reader that is at work on this thread is named here.
thread_local std::size_t* expat_allocated = nullptr;

void* resize_for_expat(void* block, std::size_t size) {
  const std::size_t others = *expat_allocated - malloc_usable_size(block);
  void* const resized = others + size <= kXmlParserBytes ? std::realloc(block, size) : nullptr;
  if (resized != nullptr) *expat_allocated = others + malloc_usable_size(resized);
  return resized;
}

void free_for_expat(void* block) {
  *expat_allocated -= malloc_usable_size(block);
  std::free(block);
}

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == name && !std::string_view(pair[0]).starts_with("xmlns"))
      return pair[1];
  }
  return {};
}

template <class Act>
void XmlReader::guarded(void* self, Act act) {
  XmlReader& reader = *static_cast<XmlReader*>(self);
  if (reader.failure_) return;
  try {
    act(reader);
  } catch (...) {
    reader.failure_ = std::current_exception();
    XML_StopParser(reader.parser_, XML_FALSE);
  }
}

XmlReader::XmlReader(ZipArchive& archive, std::string member, XmlHandler& handler)
    : archive_(archive), member_(std::move(member)), handler_(handler) {
  const XML_Memory_Handling_Suite memory{
      [](std::size_t size) { return resize_for_expat(nullptr, size); }, resize_for_expat,
      free_for_expat};
  expat_allocated = &allocated_;
  parser_ = XML_ParserCreate_MM(nullptr, &memory, nullptr);
  if (parser_ == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* self, const char* name, const char** attributes) {
    guarded(self, [&](XmlReader& reader) {
      if (++reader.depth_ > kDeepestXml) {
        throw RowError(fmt::format("its XML is nested more than {} deep", kDeepestXml));
      }
      reader.handler_.start(local_name(name), XmlAttributes(attributes));
    });
  });
  XML_SetEndElementHandler(parser_, [](void* self, const char* name) {
    guarded(self, [&](XmlReader& reader) {
      --reader.depth_;
      reader.handler_.end(local_name(name));
      if (reader.depth_ > 0 && reader.handler_.is_full() &&
          !std::exchange(reader.is_paused_, true)) {
        XML_StopParser(reader.parser_, XML_TRUE);
      }
    });
  });
  XML_SetCharacterDataHandler(parser_, [](void* self, const char* text, int size) {
    guarded(self, [&](XmlReader& reader) {
      reader.handler_.text({text, static_cast<std::size_t>(size)});
    });
  });
  XML_SetStartDoctypeDeclHandler(
      parser_, [](void* self, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                  int /*subset*/) {
        guarded(self, [](XmlReader& /*reader*/) {
          throw RowError("its XML has a DOCTYPE, which a workbook may not have");
        });
      });
}

XmlReader::~XmlReader() {
  expat_allocated = &allocated_;
  XML_ParserFree(parser_);
}

bool XmlReader::step() {
  constexpr int kStepBytes = 32 * kKiB;
  expat_allocated = &allocated_;
  XML_Status status = XML_STATUS_ERROR;
  if (std::exchange(is_paused_, false)) {
    status = XML_ResumeParser(parser_);
  } else if (has_ended_) {
    return false;
  } else if (void* const buffer = XML_GetBuffer(parser_, kStepBytes); buffer != nullptr) {
    const std::size_t size = archive_.read({static_cast<char*>(buffer), kStepBytes});
    check_inflation(archive_);
    has_ended_ = size == 0;
    status = XML_ParseBuffer(parser_, static_cast<int>(size), has_ended_ ? 1 : 0);
  }
  if (status == XML_STATUS_ERROR || failure_) fail();
  return true;
}

void XmlReader::fail() const {
  const XML_Error code = XML_GetErrorCode(parser_);
  std::string cause =
      code == XML_ERROR_NO_MEMORY
          ? fmt::format("its XML has tags of more than {} bytes", kXmlParserBytes / 2)
          : fmt::format("its XML is damaged ({})", XML_ErrorString(code));
  try {
    if (failure_) std::rethrow_exception(failure_);
  } catch (const RowError& error) {
    cause = error.what();
  }
  throw Error(fmt::format("{}: cannot read {} in the workbook: {}", archive_.file(),
                          excerpt(member_), cause));
}

void check_inflation(const ZipArchive& archive) {
  if (archive.unpacked() <= kFreeInflation + kMostInflation * archive.size()) return;
  throw Error(
      fmt::format("{}: the workbook unpacks to more than {} times its size, the most that crop "
                  "reads; if it is sound, save the sheet as CSV",
                  archive.file(), kMostInflation));
}

bool read_xml(ZipArchive& archive, const std::string& member, XmlHandler& handler) {
  if (!archive.open(member)) return false;
  XmlReader reader(archive, member, handler);
  while (reader.step()) continue;
  return true;
}

}  // namespace crop::internal
