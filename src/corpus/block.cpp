#include "corpus/block.hpp"

#include <cassert>
#include <mutex>
#include <numeric>

namespace crop::internal {
namespace {

// Fills a piece on all threads. A frame's baskets go wherever there is room when they are ready,
// so no thread waits for another; the stretches say in which order they came.
class PieceWriter {
 public:
  PieceWriter(const Label* table, const Labels& labels, const BlockShape& shape,
              const Selection& selection, const Arena& arena)
      : table_(table), labels_(labels), shape_(shape), selection_(selection), start_(arena) {}

  // Adds the frames of a part from `next` on, until one may not fit. Returns where that is.
  std::size_t add(const Corpus& part, std::size_t next, const Threads& threads) {
    if (cells_.empty()) lay_out(part, threads);
    longest_ = std::max(longest_, part.size.longest);
    const std::size_t first = placed_.size();
    threads.pool.run(threads.for_work(part.size.words), [&](std::size_t /*thread*/) {
      FrameBuffer loaded;
      FrameBuffer selected;
      std::unique_lock lock(mutex_);
      while (next < part.frame_count() && !threads.is_late()) {
        const std::size_t most = part.words_in(next) + 1;
        if (used_ + promised_ + most > capacity_) return;
        const std::size_t index = next++;
        promised_ += most;
        lock.unlock();
        const Frame frame =
            select_by_table(part.frame(index, loaded), part, selection_, table_, selected);
        lock.lock();
        promised_ -= most;
        if (frame.words.empty()) continue;
        const auto begin = static_cast<std::uint32_t>(used_);
        used_ += frame.words.size() + 1;
        placed_.push_back({index, {begin, static_cast<std::uint32_t>(used_ - 1)}});
        lock.unlock();
        write(frame, begin, loaded);
        lock.lock();
      }
    });
    std::ranges::sort(std::span(placed_).subspan(first), {}, &Placed::frame);
    return next;
  }

  // The next piece takes its place.
  std::pair<Block, Arena> take() {
    Arena rest = std::exchange(arena_, start_);
    Block block;
    block.width = width_for(shape_.rows, labels_);
    block.longest = longest_;
    block.is_sorted = shape_.is_sorted;
    block.baskets = rest.shrink(std::exchange(cells_, {}), used_ * cell_bytes_);
    block.weights = weights_;
    const std::span<Span> stretches = rest.array<Span>(placed_.size());
    std::ranges::transform(placed_, stretches.begin(), &Placed::stretch);
    block.stretches = stretches;
    placed_.clear();
    used_ = 0;
    return {block, rest};
  }

 private:
  struct Placed {
    std::size_t frame;
    Span stretch;
  };

  // A frame is taken only while all of it would fit, so the room is larger by those under way.
  void lay_out(const Corpus& part, const Threads& threads) {
    std::size_t largest = 0;
    for (std::size_t at = 0; at < part.frame_count(); ++at) {
      largest = std::max(largest, part.words_in(at));
    }
    const std::size_t frames = std::max<std::size_t>(part.frame_count(), 1);
    capacity_ = shape_.cells + frames + largest +
                std::min(threads.pool.size(), frames) * (part.size.words / frames);
    weights_ = arena_.array<double>(labels_.kind.carries_weights() ? capacity_ : 0);
    cells_ = arena_.array<std::byte>(capacity_ * cell_bytes_);
  }

  void write(const Frame& frame, std::size_t begin, FrameBuffer& scratch) const {
    std::byte* const cells = &cells_[begin * cell_bytes_];
    double* const weights = weights_.empty() ? nullptr : &weights_[begin];
    if (shape_.is_sorted) return write_sorted(frame, labels_, cells, weights, scratch);
    if (labels_.are_narrow()) {
      std::ranges::transform(frame.words, reinterpret_cast<std::uint16_t*>(cells),
                             [](Label label) { return static_cast<std::uint16_t>(label); });
    } else {
      std::ranges::copy(frame.words, reinterpret_cast<Label*>(cells));
    }
    if (weights != nullptr) std::copy_n(frame.weights, frame.words.size(), weights);
  }

  const Label* table_;
  const Labels& labels_;
  BlockShape shape_;
  Selection selection_;
  std::size_t cell_bytes_ = labels_.are_narrow() ? sizeof(std::uint16_t) : sizeof(Label);
  Arena start_;
  Arena arena_ = start_;  // past the piece at hand
  std::span<std::byte> cells_;
  std::span<double> weights_;
  std::size_t capacity_ = 0;
  std::uint32_t longest_ = 0;

  std::mutex mutex_;
  std::size_t used_ = 0;
  std::size_t promised_ = 0;  // to the frames under way
  std::vector<Placed> placed_;
};

}  // namespace

Selection selection_for(Range rows, const Labels& labels) {
  const bool is_across = labels.columns == Columns::kFirstClass;
  return {rows, is_across ? labels.second_class : width_for(rows, labels)};
}

bool for_each_piece(const Corpus& corpus, const Label* table, const Labels& labels,
                    const BlockShape& shape, const Arena& arena, const Threads& threads,
                    const PieceVisitor& visit) {
  PieceWriter writer(table, labels, shape, selection_for(shape.rows, labels), arena);
  const auto hand_over = [&](bool is_last) {
    const auto [piece, rest] = writer.take();
    return !threads.is_late() && visit(piece, rest, is_last);
  };
  const auto add_part = [&](const Corpus& part) {
    for (std::size_t next = 0; (next = writer.add(part, next, threads)) < part.frame_count();) {
      if (!hand_over(false)) return false;
    }
    return true;
  };
  return corpus.for_each_part(add_part) && hand_over(true);
}

std::size_t cells_for_all(const Corpus& corpus, const Labels& labels) {
  const double items = std::accumulate(labels.counts.begin(), labels.counts.end(), 0.0);
  const double sizes = std::min(static_cast<double>(corpus.size.baskets), items);
  // An item brings its gaps and a size with it, or the ends of its span, or its second place.
  const PairKind kind = corpus.kind;
  const double cells = kind.window != 0   ? items * (2.0 * kind.window + 2)
                       : kind.within != 0 ? sizes + 3 * items
                                          : sizes + (kind.keeps_order() ? 2 : 1) * items;
  return static_cast<std::size_t>(std::min(cells, static_cast<double>(corpus.size.words)));
}

double bytes_for_all(const Corpus& corpus, const Labels& labels) {
  const auto cells = static_cast<double>(cells_for_all(corpus, labels));
  const auto rows = labels.counts.subspan(labels.rows().begin);
  const double visits = std::min(std::accumulate(rows.begin(), rows.end(), 0.0), cells);
  if (cells > kMostCells) return kInfinity;
  return cells * static_cast<double>(cell_bytes(labels)) +
         visits * static_cast<double>(visit_bytes(labels.kind));
}

Block whole_block(const Corpus& corpus, const Labelling& labelling, BlockUse use, Arena& arena,
                  const Threads& threads) {
  const Labels& labels = labelling.labels;
  const bool lists_pairs = use == BlockUse::kToListPairs;
  const Dense dense = lists_pairs ? Dense() : count_dense(corpus, labelling, arena, threads);
  // A row can then stop at its own label, or start after the dense ones.
  const bool is_sorted = lists_pairs || (labels.kind == PairKind{} &&
                                         (labels.columns == Columns::kEarlier || dense.items > 0));
  Selection selection = selection_for(labels.rows(), labels);
  selection.wanted.begin = std::max(dense.items, labels.second_class);
  PieceWriter writer(labelling.by_id.data(), labels,
                     {labels.rows(), cells_for_all(corpus, labels), is_sorted}, selection, arena);
  if (selection.wanted.size() > 0) {
    [[maybe_unused]] const std::size_t end = writer.add(corpus, 0, {threads.pool});
    assert(end == corpus.frame_count());
  }
  Block block;
  std::tie(block, arena) = writer.take();
  block.dense = dense;
  return block;
}

}  // namespace crop::internal
