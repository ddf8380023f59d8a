// A corpus on disk, in 2 or 4 bytes a word. Each thread writes to a temporary file of its own.
#pragma once

#include "base/file.hpp"
#include "corpus/corpus.hpp"
#include "corpus/threads.hpp"

namespace crop::internal {

class CorpusFile final : public FrameStore {
 public:
  // What is to be stored of a frame, in the buffer or in the frame itself.
  using Rewrite = std::function<Frame(const Frame&, FrameBuffer&)>;

  explicit CorpusFile(PairKind kind) : kind_(kind) {}

  // Appends those frames of `part`, whose items after `rewrite` are among `ids`. False if time ran
  // out first. Throws TemporaryFileError.
  bool append(const Corpus& part, Range frames, Range ids, const Rewrite& rewrite,
              const Threads& threads);

  std::uint64_t words() const { return words_; }
  std::size_t frames() const override { return entries_.size(); }
  std::size_t words_in(std::size_t frame) const override { return entries_[frame].words; }
  Frame load(std::size_t frame, FrameBuffer& buffer) const override;

 private:
  // A frame is stored as its weights, if it has any, and then its words.
  struct Entry {
    std::uint64_t offset;
    std::uint32_t words;
    ItemId base;
    std::uint32_t source;  // the first frame that it was made of
    std::uint16_t stripe;
    bool is_narrow;
  };
  struct Stripe {
    File file = File::temporary();
    std::uint64_t bytes = 0;
  };
  class Writer;

  PairKind kind_;
  std::vector<Stripe> stripes_;
  std::vector<Entry> entries_;
  std::uint64_t words_ = 0;
};

}  // namespace crop::internal
