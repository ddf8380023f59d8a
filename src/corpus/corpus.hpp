// Baskets of item numbers, in memory or on disk. Every count is a function of such a corpus.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "answer/pair_kind.hpp"
#include "base/region.hpp"
#include "base/thread_pool.hpp"
#include "items/item.hpp"
#include "items/place.hpp"

namespace crop::internal {

// Half-open.
struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  std::uint32_t size() const { return end - begin; }
  bool contains(std::uint32_t number) const { return number - begin < size(); }
};

// Some whole baskets, few enough to stay in cache.
struct Frame {
  std::span<const std::uint32_t> words;  // for each basket its size, and then its Places
  const double* weights = nullptr;       // parallel to the words; see BasketForm
  std::size_t baskets = 0;               // known only in memory
  ItemId base = 0;                       // what the item 0 stands for; 0 in memory

  // Of the basket whose first item is there.
  double weight_at(std::size_t start) const { return weights == nullptr ? 1 : weights[start - 1]; }

  // Calls visit(places, index of the first of them in the words) for each basket.
  template <class Visit>
  void for_each_basket(Visit visit) const {
    for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
      visit(std::span(words.data() + at + 1, words[at]), at + 1);
    }
  }
};

// One thread's room for a frame.
struct alignas(kCacheLine) FrameBuffer {
  LazyArray<std::uint32_t> words;
  LazyArray<double> weights;

  void fit(std::size_t size, bool has_weights) {
    words.discard_and_fit(size + 1);
    if (has_weights) weights.discard_and_fit(size + 1);
  }
};

struct CorpusSize {
  std::uint64_t baskets = 0;  // also those that have lost all their items, and are in no frame
  std::uint64_t words = 0;
  std::uint64_t pairs = 0;    // occurrences, whatever their baskets' weights
  std::uint32_t longest = 0;  // basket

  CorpusSize& operator+=(const CorpusSize& more) {
    return *this = {baskets + more.baskets, words + more.words, pairs + more.pairs,
                    std::max(longest, more.longest)};
  }
};

// Frames that are not in memory, in stream order. For many threads at once.
class FrameStore {
 public:
  virtual ~FrameStore() = default;
  virtual std::size_t frames() const = 0;
  virtual std::size_t words_in(std::size_t frame) const = 0;
  virtual Frame load(std::size_t frame, FrameBuffer& buffer) const = 0;
};

class Totals;

// A view, which changes nothing. Its baskets are in one of `frames`, `store` and `read_again`.
struct Corpus {
  // False asks for no more.
  using PartVisitor = std::function<bool(const Corpus& part)>;

  PairKind kind{};
  Range ids{};  // under a window, a place with any other id only keeps the others apart
  CorpusSize size{};
  const Totals* totals = nullptr;
  double share_of_totals = 1;  // less in a sample
  std::function<std::string(ItemId)> name_of{};

  std::vector<Frame> frames{};
  const FrameStore* store = nullptr;
  std::function<bool(const PartVisitor&)> read_again{};

  bool is_in_memory() const { return store == nullptr && !read_again; }
  // Whether it came to the end. Each part has frames or a store.
  bool for_each_part(const PartVisitor& visit) const {
    return read_again ? read_again(visit) : visit(*this);
  }

  std::size_t frame_count() const { return store != nullptr ? store->frames() : frames.size(); }
  Range all_frames() const { return {0, static_cast<std::uint32_t>(frame_count())}; }
  std::size_t words_in(std::size_t index) const {
    return store != nullptr ? store->words_in(index) : frames[index].words.size();
  }
  Frame frame(std::size_t index, FrameBuffer& buffer) const {
    return store != nullptr ? store->load(index, buffer) : frames[index];
  }
};

// The first baskets of each frame in memory, so that a stream that drifts is sampled all along. The
// totals stay those of the whole.
Corpus sample_of(const Corpus& corpus, ThreadPool& pool);

// The frames in memory, in so many runs of about the same size.
std::vector<std::span<const Frame>> split_frames(std::span<const Frame> frames, std::size_t runs);

}  // namespace crop::internal
