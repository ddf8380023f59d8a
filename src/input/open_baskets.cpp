#include "input/open_baskets.hpp"

#include <optional>
#include <utility>

#include "input/file_sequence.hpp"
#include "input/grouping/long_table.hpp"

namespace crop::internal {
namespace {

class TextSource final : public BasketSource {
 public:
  TextSource(const InputOptions& options, const SourceResources& resources)
      : resources_(resources), files_(settle_input(options), resources) {}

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
  std::vector<Note> take_notes() override {
    return files_.take_notes(!long_table_ || long_table_->has_all_rows());
  }

 private:
  class Reader final : public ChunkReader {
   public:
    explicit Reader(TextSource& source) : files_(source.files_), long_table_(source.long_table_) {}

    Fetched fetch(const ChunkRequest& request) override {
      return long_table_ ? long_table_->fetch(packed_, request) : files_.fetch(chunk_, request);
    }

    void parse(BasketWriter& writer) override {
      if (long_table_) return long_table_->parse(packed_, writer);
      const std::shared_ptr<FileReading> reading = std::move(chunk_.reading);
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
