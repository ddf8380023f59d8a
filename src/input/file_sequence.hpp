// All the paths as one run of chunks, each with the layout and the parser of its file.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "input/containers/source_files.hpp"
#include "input/detection/context.hpp"
#include "input/file_layout.hpp"
#include "input/input_options.hpp"
#include "input/layouts/bow_parser.hpp"
#include "input/layouts/chunk_parser.hpp"
#include "input/layouts/fill_down.hpp"
#include "input/layouts/parse_context.hpp"
#include "input/names_file.hpp"
#include "input/note_box.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

inline bool has_rung(const SourceResources& resources, unsigned reasons = ~0U) {
  return resources.doorbell != nullptr && (resources.doorbell->pending() & reasons) != 0;
}

// One file in one pass.
struct FileReading {
  FileReading(FileLayout its_layout, const InputOptions& options,
              std::shared_ptr<SourceFile> its_file, std::size_t file_index, const ItemNames* names,
              BasketRules& its_rules, Findings& all_findings, NoteBox& notes)
      : file(std::move(its_file)),
        layout(std::move(its_layout)),
        context{options, layout, file->name(), file_index, names, notes},
        rules(its_rules),
        findings(all_findings) {}

  std::shared_ptr<SourceFile> file;  // its chunks point into it
  FileLayout layout;
  ParseContext context;
  BasketRules& rules;
  Findings& findings;
  FillDown cells_above{layout};             // of the next chunk
  std::unique_ptr<ChunkParser> parser;      // null where rows are grouped
  std::atomic<std::size_t> unfinished = 1;  // chunks not yet parsed, and 1 until the file ends

  // For a decoded chunk.
  void parse(TextChunk& chunk, BasketWriter& writer) const {
    BasketSink sink(writer, rules, chunk.findings());
    parser->parse(chunk, sink);
    sink.finish();
    keep_findings(chunk);
  }
  void keep_findings(const TextChunk& chunk) const {
    findings.merge(chunk.findings(), {context.file_index, chunk.first_line()}, context.file,
                   [&](std::size_t place) { return chunk.location_of(place); });
  }
  void finish_one() {
    if (--unfinished == 0 && parser) parser->finish();
  }
};

struct FileChunk {
  TextChunk text;
  std::shared_ptr<FileReading> reading;
};

// For one thread at a time, but for progress() and take_notes().
class FileSequence {
 public:
  // `options` are settled. `explanation`, unless it is null, is told how each layout was found.
  FileSequence(InputOptions options, const SourceResources& resources,
               Explanation* explanation = nullptr);

  // Whether the input is a long table. Where that takes a look at it, this may block as fetch()
  // does; if the doorbell rings first, the answer is no for now.
  bool is_long();
  // Call it before the first fetch. If the first rows leave it open whether 01/02/2024 is in
  // January, it looks further for a cell that tells.
  void settle_dates();
  // Whether that long table needs no grouping, as its chunks are whole baskets. See key_runs.hpp.
  bool is_in_runs(ThreadPool& pool);

  // As ChunkReader::fetch(). Call reading->finish_one() after parsing the chunk.
  Fetched fetch(FileChunk& chunk, const ChunkRequest& request);

  bool is_stored() const { return files_.is_stored(); }
  bool can_rewind() const { return files_.can_rewind(); }
  void check_unchanged() const { files_.check_unchanged(); }
  void rewind();
  ReadProgress progress() const { return files_.progress(); }
  // "retail.dat" or "3 files".
  std::string name() const;
  const std::string& name_of_file(std::size_t index) const { return files_.name(index); }
  const InputOptions& options() const { return options_; }
  BasketRules& rules() { return rules_; }
  Findings& findings() { return findings_; }
  const Findings& findings() const { return findings_; }
  NoteBox& notes() { return notes_; }
  std::string description() const;
  std::vector<std::string> wrappings() const { return files_.wrappings(); }
  // Of the latest file, or else as the options have it.
  InputFormat format() const;
  // What --names and the containers leave of the source's memory.
  std::size_t spare_memory() const;
  // Tells of the names in options that match no item. For when all of the input has been parsed.
  void report_names();
  // Counts of cells and rows are told only once, so `with_counts` waits for them to be whole.
  std::vector<Note> take_notes(bool with_counts = true);

 private:
  bool load_names();
  bool may_start_long_table(TextChunk& sample) const;
  Fetched next_chunk(TextChunk& chunk, ChunkRequest request);
  bool begin_reading(TextChunk& sample, std::uint64_t enough_lines);
  FileLayout detect(TextChunk& sample, NoteBox& notes, Explanation* explanation) const;
  void start(FileLayout layout, const TextChunk& sample);
  std::unique_ptr<ChunkParser> make_parser(const ParseContext& context);
  void end_reading();

  InputOptions options_;
  SourceResources resources_;
  NoteBox notes_;
  Findings findings_;
  BasketRules rules_;
  std::optional<std::vector<DateOrders>> date_orders_;  // by FileLayout::scales(), once settled
  Explanation* explanation_;
  SourceFiles files_;
  std::optional<NamesFile> names_;
  std::optional<Vocabulary> vocabulary_;
  bool may_be_long_ = true;
  std::shared_ptr<FileReading> reading_;
  std::uint64_t sample_lines_ = 0;  // not yet given out
  std::optional<FileLayout> previous_;
  std::vector<std::string> formats_;
  std::vector<std::string> containers_;
};

}  // namespace crop::internal
