#include "corpus/corpus_file.hpp"

#include <atomic>

namespace crop::internal {

// Joins small frames, so that each read is worth its call.
class alignas(kCacheLine) CorpusFile::Writer {
 public:
  Writer(Stripe& stripe, std::size_t index, Range ids, bool is_narrow)
      : stripe_(stripe), next_{stripe.bytes,
                               0,
                               is_narrow ? ids.begin : 0,
                               0,
                               static_cast<std::uint16_t>(index),
                               is_narrow} {}

  void add(const Frame& frame, std::size_t source) {
    constexpr std::size_t kEnoughWords = 1 << 14;
    if (next_.words == 0) next_.source = static_cast<std::uint32_t>(source);
    next_.is_narrow ? add_words<std::uint16_t>(frame) : add_words<std::uint32_t>(frame);
    if (frame.weights != nullptr) {
      weights_.append(reinterpret_cast<const char*>(frame.weights),
                      frame.words.size() * sizeof(double));
    }
    next_.words += static_cast<std::uint32_t>(frame.words.size());
    if (next_.words >= kEnoughWords) flush();
  }

  void flush() {
    if (next_.words == 0) return;
    written.push_back(next_);
    for (std::string* bytes : {&weights_, &words_}) {
      stripe_.file.write(*bytes);
      stripe_.bytes += bytes->size();
      bytes->clear();
    }
    next_.offset = stripe_.bytes;
    next_.words = 0;
  }

  std::vector<Entry> written;

 private:
  template <class Cell>
  void add_words(const Frame& frame) {
    const std::span<const std::uint32_t> words = frame.words;
    words_.resize((next_.words + words.size()) * sizeof(Cell));
    Cell* __restrict cells = reinterpret_cast<Cell*>(words_.data()) + next_.words;
    const ItemId base = next_.base;
    for (std::size_t at = 0; at < words.size(); ++at)
      cells[at] = static_cast<Cell>(words[at] - base);
    for (std::size_t at = 0; base != 0 && at < words.size(); at += words[at] + 1) {
      cells[at] = static_cast<Cell>(words[at]);
    }
  }

  Stripe& stripe_;
  Entry next_;
  std::string weights_;
  std::string words_;
};

bool CorpusFile::append(const Corpus& part, Range frames, Range ids, const Rewrite& rewrite,
                        const Threads& threads) {
  constexpr std::size_t kMostStripes = 16;
  constexpr std::uint32_t kFramesAtOnce = 8;
  const std::size_t lanes = std::min(threads.for_work(part.size.words), kMostStripes);
  stripes_.resize(std::max(stripes_.size(), lanes));
  std::vector<Writer> writers;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    writers.emplace_back(stripes_[lane], lane, ids,
                         ids.size() < UINT16_MAX && !kind_.keeps_order());
  }
  std::atomic<std::uint32_t> next = frames.begin;
  threads.pool.run(lanes, [&](std::size_t lane) {
    FrameBuffer loaded;
    FrameBuffer rewritten;
    for (std::uint32_t first = 0;
         !threads.is_late() && (first = next.fetch_add(kFramesAtOnce)) < frames.end;) {
      for (std::size_t at = first; at < std::min(first + kFramesAtOnce, frames.end); ++at) {
        writers[lane].add(rewrite(part.frame(at, loaded), rewritten), at);
      }
      writers[lane].flush();
    }
  });
  const std::size_t before = entries_.size();
  for (const Writer& writer : writers) {
    entries_.insert(entries_.end(), writer.written.begin(), writer.written.end());
  }
  const std::span<Entry> added = std::span(entries_).subspan(before);
  std::ranges::sort(added, {}, &Entry::source);
  for (const Entry& entry : added) words_ += entry.words;
  return next >= frames.end;
}

Frame CorpusFile::load(std::size_t frame, FrameBuffer& buffer) const {
  const Entry& entry = entries_[frame];
  const File& file = stripes_[entry.stripe].file;
  const std::size_t size = entry.words;
  const std::size_t weight_bytes = kind_.carries_weights() ? size * sizeof(double) : 0;
  buffer.fit(size + size / 2 + 1, weight_bytes > 0);
  std::uint32_t* const words = buffer.words.data();
  if (weight_bytes > 0) file.read_back(buffer.weights.data(), weight_bytes, entry.offset);
  if (entry.is_narrow) {
    auto* const cells = reinterpret_cast<std::uint16_t*>(words + size);
    file.read_back(cells, size * sizeof *cells, entry.offset + weight_bytes);
    std::copy_n(cells, size, words);
  } else {
    file.read_back(words, size * sizeof *words, entry.offset + weight_bytes);
  }
  return {{words, size}, weight_bytes > 0 ? buffer.weights.data() : nullptr, 0, entry.base};
}

}  // namespace crop::internal
