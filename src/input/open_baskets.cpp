#include "input/open_baskets.hpp"

#include <utility>

#include "input/file_sequence.hpp"

namespace crop::internal {
namespace {

class TextReader final : public ChunkReader {
 public:
  explicit TextReader(FileSequence& files) : files_(files) {}

  Fetched fetch(const ChunkRequest& request) override { return files_.fetch(chunk_, request); }

  void parse(BasketWriter& writer) override {
    const std::shared_ptr<Reading> reading = std::move(chunk_.reading);
    chunk_.text.decode();
    reading->parser->parse(chunk_.text, writer);
    reading->finish_one();
  }

 private:
  FileSequence& files_;
  FileChunk chunk_;
};

class TextSource final : public BasketSource {
 public:
  TextSource(const InputOptions& options, const SourceResources& resources)
      : files_(options, resources) {}

  std::unique_ptr<ChunkReader> make_reader() override {
    return std::make_unique<TextReader>(files_);
  }
  bool is_stored() const override { return files_.is_stored(); }
  bool can_rewind() const override { return files_.is_stored(); }
  void rewind() override { files_.rewind(); }
  ReadProgress progress() const override { return files_.progress(); }
  std::string description() const override { return files_.description(); }
  std::vector<Note> take_notes() override { return files_.notes().take(); }

 private:
  FileSequence files_;
};

}  // namespace

std::unique_ptr<BasketSource> open_baskets(const InputOptions& options,
                                           const SourceResources& resources) {
  return std::make_unique<TextSource>(options, resources);
}

}  // namespace crop::internal
