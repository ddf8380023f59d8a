// One path of the input, with the container that its content shows, if any.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/arrow/table_chunker.hpp"
#include "input/containers/arff.hpp"
#include "input/containers/container.hpp"
#include "input/input_options.hpp"
#include "input/text/text_chunker.hpp"

namespace crop::internal {

class SourceFile final : private Unwrapper {
 public:
  // Reads nothing. `options` and `notes` must outlive it.
  SourceFile(const std::string& path, const InputOptions& options, const SourceResources& resources,
             NoteBox& notes);

  // A frame or a Parquet file has no text; see InputOptions::open_table. Else this is null.
  TableChunker* table() const { return table_.get(); }
  TextChunker& text() { return *text_; }

  const std::string& name() const;
  bool is_stored() const;
  bool can_rewind() const;
  void check_unchanged() const;
  ReadProgress progress() const;

  // As TextChunker::peek(), after passing over any declarations.
  TextChunker::Sample peek(TextChunk& sample, std::uint64_t enough_lines = kNoLimit);
  // For the sample that peek() has just given. Null for plain text, whose delimiter is a guess.
  std::shared_ptr<const Container> container(const TextChunk& sample) const;

  // Of the source's memory.
  std::size_t memory_in_use() const { return sheet_name_ || arff_ ? memory_ : 0; }
  // "gzip", "UTF-16LE": how it was saved.
  std::vector<std::string> wrappings() const;
  void rewind();

 private:
  std::unique_ptr<ByteStream> for_bytes(Lookahead& bytes, InputFile& file,
                                        bool is_as_stored) override;
  std::unique_ptr<ByteStream> for_text(Lookahead& text) override;
  bool may_have_container() const;

  const InputOptions& options_;
  NoteBox& notes_;
  std::size_t memory_;
  std::size_t max_json_record_;
  std::unique_ptr<TableChunker> table_;
  std::optional<TextChunker> text_;
  bool is_archive_ = false;
  std::optional<std::string> sheet_name_;
  bool is_json_ = false;
  bool has_shown_text_ = false;
  std::optional<ArffHeader> arff_;
};

}  // namespace crop::internal
