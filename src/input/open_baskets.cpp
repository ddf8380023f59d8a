#include "input/open_baskets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"
#include "input/detection/table_columns.hpp"
#include "input/file_sequence.hpp"
#include "input/grouping/long_table.hpp"

namespace crop::internal {
namespace {

// An option that only one format has implies that format.
void imply(InputFormat format, std::string_view option, InputOptions& options) {
  if (options.format != InputFormat::kAuto && options.format != format) {
    throw UsageError(fmt::format("{} is for --input {}, not {}", option, name_of(format),
                                 name_of(options.format)));
  }
  options.format = format;
}

void check_columns(const InputOptions& options) {
  for (const std::string& column : columns_given(options)) {
    if (trim(column).empty() || column == "0") {
      throw UsageError("a column is a name from the header, or a number from 1");
    }
    if (options.header == false && !is_digits(column)) {
      throw UsageError(fmt::format("with --no-header a column is a number, not '{}'", column));
    }
  }
  const auto& keys = options.basket_columns;
  if (std::find(keys.begin(), keys.end(), options.item_column) != keys.end()) {
    throw UsageError("--basket-column and --item-column name the same column");
  }
}

InputOptions settle(InputOptions options) {
  if (!options.basket_columns.empty()) imply(InputFormat::kLong, "--basket-column", options);
  if (options.item_column) imply(InputFormat::kLong, "--item-column", options);
  if (options.vocabulary_path) imply(InputFormat::kBagOfWords, "--vocab", options);
  if (options.format == InputFormat::kFimi || options.format == InputFormat::kBagOfWords) {
    const bool has_delimiter = options.delimiter && !is_space(*options.delimiter);
    if (has_delimiter || !options.ignore_columns.empty()) {
      throw UsageError(fmt::format("{} is for tables, not for --input {}",
                                   has_delimiter ? "--delimiter" : "--ignore-columns",
                                   name_of(options.format)));
    }
  }
  if (options.delimiter && !can_delimit(*options.delimiter)) {
    throw UsageError("--delimiter is one ASCII character, and not a quote or a line end");
  }
  check_columns(options);
  if (options.encoding) check_encoding_name(*options.encoding);
  const auto uses = std::count_if(options.paths.begin(), options.paths.end(), is_standard_input);
  if (uses + (is_standard_input(options.vocabulary_path.value_or("")) ? 1 : 0) > 1) {
    throw UsageError("standard input can be read only once");
  }
  return options;
}

class TextSource final : public BasketSource {
 public:
  TextSource(const InputOptions& options, const SourceResources& resources)
      : resources_(resources), files_(settle(options), resources) {}

  void prepare(ThreadPool& pool) override {
    if (!long_table_ && files_.is_long()) long_table_.emplace(files_, resources_, pool.size());
    if (long_table_) long_table_->prepare(pool);
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }
  bool is_stored() const override { return files_.is_stored(); }
  bool can_rewind() const override { return long_table_ || files_.is_stored(); }
  void rewind() override { long_table_ ? long_table_->rewind() : files_.rewind(); }
  ReadProgress progress() const override { return files_.progress(); }
  std::string description() const override { return files_.description(); }
  std::vector<Note> take_notes() override { return files_.notes().take(); }

 private:
  class Reader final : public ChunkReader {
   public:
    explicit Reader(TextSource& source) : files_(source.files_), long_table_(source.long_table_) {}

    Fetched fetch(const ChunkRequest& request) override {
      return long_table_ ? long_table_->fetch(packed_, request) : files_.fetch(chunk_, request);
    }

    void parse(BasketWriter& writer) override {
      if (long_table_) return long_table_->parse(packed_, writer);
      const std::shared_ptr<Reading> reading = std::move(chunk_.reading);
      chunk_.text.decode();
      reading->parser->parse(chunk_.text, writer);
      reading->finish_one();
    }

   private:
    FileSequence& files_;
    std::optional<LongTable>& long_table_;
    FileChunk chunk_;
    PackedChunk packed_;
  };

  SourceResources resources_;
  FileSequence files_;
  std::optional<LongTable> long_table_;
};

}  // namespace

std::unique_ptr<BasketSource> open_baskets(const InputOptions& options,
                                           const SourceResources& resources) {
  return std::make_unique<TextSource>(options, resources);
}

}  // namespace crop::internal
