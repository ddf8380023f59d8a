#include "corpus/corpus.hpp"

#include "corpus/threads.hpp"

namespace crop::internal {

Corpus sample_of(const Corpus& corpus, ThreadPool& pool) {
  constexpr std::size_t kStride = 16;
  constexpr std::size_t kLeastWords = 1 << 14;
  constexpr std::size_t kFramesAtOnce = 64;
  const std::size_t stride = std::clamp<std::size_t>(corpus.size.words / kLeastWords, 1, kStride);
  Corpus sample = corpus;
  sample.size = {.pairs = corpus.size.pairs / stride, .longest = corpus.size.longest};
  pool.for_ranges(sample.frames.size(), kFramesAtOnce, [&](std::size_t first, std::size_t last) {
    for (Frame& frame : std::span(sample.frames).subspan(first, last - first)) {
      std::size_t end = 0;
      for (frame.baskets = 0; end < frame.words.size() / stride; ++frame.baskets) {
        end += frame.words[end] + 1;
      }
      frame.words = frame.words.first(end);
    }
  });
  for (const Frame& frame : sample.frames) {
    sample.size += {.baskets = frame.baskets, .words = frame.words.size()};
  }
  sample.share_of_totals =
      static_cast<double>(sample.size.words) / static_cast<double>(corpus.size.words);
  return sample;
}

std::vector<std::span<const Frame>> split_frames(std::span<const Frame> frames, std::size_t runs) {
  const std::vector<std::size_t> starts =
      split_evenly(frames, runs, [](const Frame& frame) { return frame.words.size(); });
  std::vector<std::span<const Frame>> split(runs);
  for (std::size_t run = 0; run < runs; ++run) {
    split[run] = frames.subspan(starts[run], starts[run + 1] - starts[run]);
  }
  return split;
}

}  // namespace crop::internal
