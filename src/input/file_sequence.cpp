#include "input/file_sequence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "input/arrow/column_parsers.hpp"
#include "input/detection/detect.hpp"
#include "input/layouts/basket_cuts.hpp"
#include "input/layouts/date_survey.hpp"
#include "input/layouts/fimi_parser.hpp"
#include "input/layouts/line_parsers.hpp"
#include "input/layouts/table_parser.hpp"

namespace crop::internal {
namespace {

constexpr std::uint64_t kHeaderAndRow = 2;

void add_if_new(std::string_view name, std::vector<std::string>& names) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.emplace_back(name);
}

const Framing& framing_of(const FileLayout& layout) {
  static const Framing lines;
  static const BowFraming documents;
  static const BlockFraming blocks;
  if (layout.container) return layout.container->framing();
  if (layout.format == InputFormat::kBagOfWords) return documents;
  return layout.format == InputFormat::kBlocks ? blocks : lines;
}

}  // namespace

FileSequence::FileSequence(InputOptions options, const SourceResources& resources,
                           Explanation* explanation)
    : options_(std::move(options)),
      resources_(resources),
      notes_(Adviser(options_.command)),
      explanation_(explanation),
      files_(options_, resources, notes_) {
  if (options_.names_path) names_.emplace(options_, resources, notes_);
  rules_.most_items = options_.max_basket;
  rules_.counts_repeats = options_.in_pieces;
  rules_.keeps_empty = options_.keeps_empty();
  rules_.watches_marked = options_.across && !options_.named_items.empty();
  rules_.watch.watch_for(options_.named_items);
  for (const std::string& option : options_.repeated) {
    notes_.inform(
        "repeated option",
        fmt::format("{0} is given more than once, and only the last counts; {0}s takes several",
                    option));
  }
  if (options_.vocabulary_path) {
    vocabulary_.emplace(*options_.vocabulary_path, resources, notes_, options_.encoding);
  }
}

// False if the doorbell rang first.
bool FileSequence::load_names() {
  if (options_.only_path && !rules_.only) {
    rules_.only.emplace(resources_.memory / 4);
    for_each_name(*options_.only_path, options_.encoding, [&](std::string_view name) {
      rules_.only->add(name_as_read(name, options_), "+");
    });
  }
  return (!names_ || names_->load()) && (!vocabulary_ || vocabulary_->load());
}

void FileSequence::report_names() {
  rules_.watch.report(notes_, name());
  if (!rules_.only || rules_.has_kept_any) return;
  notes_.warn("none kept", advised(fmt::format("{}: --only-file names none of its items", name()),
                                   Adviser::peek("to see them", files_.name(0))));
}

bool FileSequence::is_long() {
  if (!load_names()) return false;
  if (options_.format == InputFormat::kAuto && may_be_long_) {
    // A slow stream of baskets must not wait for a full sample here, while a long table may.
    TextChunk sample;
    TextChunker::Sample seen = files_.front().peek(sample, options_.can_wait ? kNoLimit : 1);
    if (seen == TextChunker::Sample::kPartial) {
      may_be_long_ = may_start_long_table(sample);
      if (may_be_long_) seen = files_.front().peek(sample);
    }
    if (seen != TextChunker::Sample::kNone && may_be_long_) {
      start(detect(sample, notes_, explanation_), sample);
      if (reading_->layout.format == InputFormat::kLong) options_.format = InputFormat::kLong;
      may_be_long_ = false;
    }
  }
  if (may_be_long_ && options_.may_list_columns()) {
    TextChunk sample;
    if (files_.front().peek(sample) != TextChunker::Sample::kFull) return false;
    start(detect(sample, notes_, explanation_), sample);
    options_.format = reading_->layout.format;
    may_be_long_ = false;
  }
  if (options_.format != InputFormat::kLong && !options_.transpose && !options_.has_groups() &&
      options_.session_gap == 0)
    return false;
  // The first bytes show what memory the container leaves for grouping.
  TextChunk first_line;
  if (files_.index() == 0 && !reading_) files_.front().peek(first_line, 1);
  return true;
}

void FileSequence::settle_dates() {
  const auto orders = [](const std::string& where) { return Condition(where).orders(); };
  if (date_orders_ || (!options_.order_column && options_.time_columns.empty() &&
                       std::ranges::none_of(options_.where, orders)))
    return;
  FileChunk chunk;
  if ((!options_.can_wait && !can_rewind()) || !load_names() ||
      (!reading_ && !begin_reading(chunk.text, kNoLimit)))
    return;
  DateSurvey survey(reading_->layout);
  if (!survey.is_done() && can_rewind()) {
    FileLayout first = reading_->layout;
    while (!survey.is_done() &&
           fetch(chunk, {.bytes = 64 * kKiB}).status == Fetched::Status::kChunk) {
      chunk.text.decode();
      survey.read(chunk.text, chunk.reading->layout);
    }
    rewind();
    files_.front().peek(chunk.text);
    start(std::move(first), chunk.text);
  } else if (!survey.is_done() && files_.current()->table() == nullptr) {
    files_.current()->text().peek(chunk.text, kNoLimit, resources_.max_record_bytes);
    survey.read(chunk.text, reading_->layout);
  }
  date_orders_ = survey.orders();
  narrow_dates(reading_->layout, *date_orders_);
}

// A few rows that leave the layout open are worth waiting for more, too.
bool FileSequence::may_start_long_table(TextChunk& sample) const {
  try {
    NoteBox unheard;
    return detect(sample, unheard, nullptr).format == InputFormat::kLong;
  } catch (const AdvisedError&) {
    return true;
  }
}

Fetched FileSequence::fetch(FileChunk& chunk, const ChunkRequest& request) {
  constexpr Fetched kInterrupted{Fetched::Status::kInterrupted};
  if (!load_names()) return kInterrupted;
  for (; files_.current(); files_.advance()) {
    if (!reading_ &&
        !begin_reading(chunk.text, request.is_eager ? kHeaderAndRow : request.max_baskets))
      return kInterrupted;
    const bool provisional = reading_->layout.provisional;
    Fetched fetched = next_chunk(
        chunk.text,
        {request.bytes, std::min(request.max_baskets, provisional ? sample_lines_ : kNoLimit),
         request.is_eager});
    if (fetched.status == Fetched::Status::kInterrupted) return kInterrupted;
    if (fetched.status == Fetched::Status::kChunk) {
      chunk.reading = reading_;
      ++reading_->unfinished;
      if (reading_->parser) reading_->parser->preview(chunk.text);
      chunk.text.cells_above.reset();
      if (!reading_->layout.fill_down.empty()) {
        chunk.text.cells_above = std::make_shared<FillDown>(reading_->cells_above);
        fetched.words += reading_->cells_above.pass(chunk.text);
      }
      sample_lines_ -= std::min(sample_lines_, chunk.text.line_count());
      if (provisional && sample_lines_ == 0) end_reading();
      return fetched;
    }
    end_reading();
  }
  return {Fetched::Status::kEnd};
}

Fetched FileSequence::next_chunk(TextChunk& chunk, ChunkRequest request) {
  if (TableChunker* const table = files_.current()->table()) return table->next(chunk, request);
  TextChunker& file = files_.current()->text();
  const FileLayout& layout = reading_->layout;
  // A short sparse row may stand for many items.
  const std::size_t implied = layout.container ? layout.container->implied_items() : 0;
  if (implied > 0)
    request.max_baskets = std::min<std::uint64_t>(request.max_baskets, request.bytes / implied + 1);
  TextChunker::PieceCut piece_cut;
  if (options_.cuts_pieces() && !options_.has_groups())
    piece_cut = [&](std::string_view text) { return size_of_piece(text, layout); };
  const Fetched::Status status = file.next(chunk, request, framing_of(layout), piece_cut);
  if (status != Fetched::Status::kChunk) return {status};
  return {status, chunk.text().size() + 2 + implied * file.records(), file.records(),
          chunk.piece()};
}

bool FileSequence::is_in_runs(ThreadPool& pool) {
  TableChunker* const table = files_.front().table();
  // Only grouping lets a feed that comes once be read again for its last stretch.
  if (table == nullptr || files_.size() > 1 || options_.last.is_given()) return false;
  if (table->is_in_runs()) return true;
  TextChunk sample;
  if ((!reading_ && !begin_reading(sample, kNoLimit)) || !table->put_in_runs(pool)) return false;
  reading_->parser = make_parser(reading_->context);
  return true;
}

bool FileSequence::begin_reading(TextChunk& sample, std::uint64_t enough_lines) {
  const TextChunker::Sample seen = files_.current()->peek(sample, enough_lines);
  // A long table has no baskets to report until its end, or until a session closes, so only a stop
  // is worth a hasty guess.
  const bool can_wait = (options_.format == InputFormat::kLong || options_.transpose) &&
                        !(options_.streams_sessions() && sample.line_count() >= kHeaderAndRow) &&
                        !has_rung(resources_, Doorbell::kStop);
  if (seen == TextChunker::Sample::kNone || (seen == TextChunker::Sample::kPartial && can_wait)) {
    return false;
  }
  may_be_long_ = false;
  start(detect(sample, notes_, explanation_), sample);
  return true;
}

FileLayout FileSequence::detect(TextChunk& sample, NoteBox& notes, Explanation* explanation) const {
  const SourceFile& file = *files_.current();
  if (file.table() != nullptr && file.table()->layout()) return *file.table()->layout();
  const DetectionContext context{file.name(),
                                 options_,
                                 previous_ ? &*previous_ : nullptr,
                                 sample.first_line() == 1,
                                 may_be_long_,
                                 notes,
                                 explanation};
  return detect_layout(file.container(sample), {context, sample});
}

void FileSequence::start(FileLayout layout, const TextChunk& sample) {
  sample.cells_to_hold(layout.width, 0, false);
  if (date_orders_) narrow_dates(layout, *date_orders_);
  if (TableChunker* const table = files_.current()->table(); table == nullptr) {
    files_.current()->text().skip_lines(layout.skipped_lines);
  } else if (!layout.provisional) {
    table->settle(layout);
  }
  sample_lines_ = std::max<std::uint64_t>(sample.line_count() - layout.skipped_lines, 1);
  if (!layout.provisional) add_if_new(name_of(layout.format), formats_);
  if (layout.container && !layout.container->name().empty())
    add_if_new(layout.container->name(), containers_);
  reading_ =
      std::make_shared<FileReading>(std::move(layout), options_, files_.current(), files_.index(),
                                    names_ ? &names_->names() : nullptr, rules_, findings_, notes_);
  reading_->parser = make_parser(reading_->context);
}

std::unique_ptr<ChunkParser> FileSequence::make_parser(const ParseContext& context) {
  const TableChunker* const table = files_.current()->table();
  if (table != nullptr && table->is_in_runs()) return parser_of<parse_runs>(context);
  if (table != nullptr && context.layout.has_lists && is_fit_for_column_parser(context.layout))
    return make_list_column_parser(context, make_table_parser(context));
  if (context.layout.is_grouped()) return nullptr;
  switch (context.layout.format) {
    case InputFormat::kFimi:
      return make_fimi_parser(context, spare_memory());
    case InputFormat::kBagOfWords:
      if (rules_.keeps_empty) {
        throw AdvisedError(
            context.file + ": a bag of words does not list its empty documents",
            {notes_.adviser().with("to count all that it declares",
                                   {"--population", fmt::to_string(context.layout.documents)})});
      }
      return make_bow_parser(context, vocabulary_ ? &*vocabulary_ : nullptr);
    case InputFormat::kBlocks:
      return parser_of<parse_blocks>(context);
    case InputFormat::kText:
      return parser_of<parse_prose>(context);

    default:
      return make_table_parser(context);
  }
}

void FileSequence::end_reading() {
  if (!reading_->layout.provisional) previous_ = reading_->layout;
  std::exchange(reading_, nullptr)->finish_one();
}

void FileSequence::rewind() {
  findings_.report(notes_);  // a second pass would count them again
  findings_.begin_pass();
  files_.rewind();
  reading_.reset();
  previous_.reset();
}

std::string FileSequence::name() const {
  return files_.size() == 1 ? files_.front().name() : fmt::format("{} files", files_.size());
}

std::string FileSequence::description() const {
  std::vector<std::string> traits = formats_;
  if (traits.empty()) traits.emplace_back(name_of(format()));
  traits.insert(traits.end(), containers_.begin(), containers_.end());
  for (const std::string& wrapping : wrappings()) traits.push_back(wrapping);
  return fmt::format("{} ({})", name(), fmt::join(traits, ", "));
}

InputFormat FileSequence::format() const {
  if (previous_) return previous_->format;
  return options_.format == InputFormat::kAuto ? InputFormat::kFimi : options_.format;
}

std::size_t FileSequence::spare_memory() const {
  const std::size_t used = files_.front().memory_in_use() + (names_ ? names_->names().bytes() : 0) +
                           (rules_.only ? rules_.only->bytes() : 0);
  return resources_.memory - std::min(used, resources_.memory / 8 * 7);
}

std::vector<Note> FileSequence::take_notes(bool with_counts) {
  if (with_counts) findings_.report(notes_);
  return notes_.take();
}

}  // namespace crop::internal
