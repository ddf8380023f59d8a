// The UCI bag of words: lines of "document word count", in order of document.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/parse_context.hpp"
#include "input/rows/name_list.hpp"
#include "input/text/framing.hpp"
#include "input/text/text_chunker.hpp"

namespace crop::internal {

// A record is the run of lines of one document.
class BowFraming final : public Framing {
 public:
  Cut cut(std::string_view text, std::uint64_t max_records, bool last) const override;
  std::string_view record_name() const override { return "a document"; }
};

// Line n names word n.
class Vocabulary {
 public:
  Vocabulary(const std::string& path, const SourceResources& resources, NoteBox& notes,
             const std::optional<std::string>& encoding)
      : file_(path, resources, notes, encoding), names_(resources.memory) {}

  // False if the doorbell rang first; the next call goes on.
  bool load();
  const std::string& file_name() const { return file_.file().name(); }
  const NameList& names() const { return names_; }

 private:
  TextChunker file_;
  NameList names_;
  bool loaded_ = false;
  std::size_t blank_lines_ = 0;  // those at the end name nothing
};

// `vocabulary`, unless it is null, must outlive the parser.
std::unique_ptr<ChunkParser> make_bow_parser(const ParseContext& context,
                                             const Vocabulary* vocabulary);

}  // namespace crop::internal
