// Copies the baskets of a frame that hold some wanted items, with their items labelled or dropped.
#pragma once

#include "corpus/corpus.hpp"

namespace crop::internal {

struct Selection {
  Range wanted;                // a basket is copied if it has such a label
  std::uint32_t partners_end;  // it keeps those, and the labels below this
  std::size_t least_items = 2;
};

// The vector loops read and write up to so many cells past the last that they need.
inline constexpr std::size_t kSelectLanes = 16;

// `labels` lie parallel to a frame's words. `out` may be kSelectLanes + 1 before them.
std::size_t select_labels(std::span<const std::uint32_t> words, const std::uint32_t* labels,
                          const Selection& selection, std::uint32_t* out);

// Two parallel lists: a row, counted from the first, and where a basket begins that holds it.
struct FoundRows {
  std::uint32_t* indices;
  std::uint32_t* baskets;
  std::size_t enough;  // they have room for one more basket
};

// Takes baskets off the front of `baskets` until it has found enough, and says how many.
std::size_t find_rows(const std::uint16_t* cells, Range& baskets, Range rows,
                      const FoundRows& found);
std::size_t find_rows(const std::uint32_t* cells, Range& baskets, Range rows,
                      const FoundRows& found);

// One flat loop labels all words. It takes the sizes for items, and nothing reads their labels.
template <class LabelOf>
std::size_t select_sets(const Frame& frame, Range ids, const Selection& selection,
                        const LabelOf label_of, FrameBuffer& buffer) {
  const std::uint32_t* __restrict in = frame.words.data();
  std::uint32_t* labels = buffer.words.data() + kSelectLanes + 1;
  const std::size_t words = frame.words.size();
  const ItemId shift = frame.base - ids.begin;
  const ItemId last = std::max(ids.size(), 1U) - 1;
#pragma GCC unroll 4
  for (std::size_t at = 0; at < words; ++at) {
    labels[at] = label_of(ids.begin + std::min(in[at] + shift, last));
  }
  return select_labels(frame.words, labels, selection, buffer.words.data());
}

// Which items and baskets stay is as good as random, so nothing branches on it.
template <class LabelOf>
std::size_t select_weighted(const Frame& frame, const Selection selection, const LabelOf label_of,
                            FrameBuffer& buffer) {
  const std::uint32_t* __restrict in = frame.words.data();
  const double* __restrict in_weights = frame.weights;
  std::uint32_t* __restrict out = buffer.words.data();
  double* __restrict out_weights = buffer.weights.data();
  const std::size_t words = frame.words.size();
  const ItemId base = frame.base;
  std::size_t size = 0;
  for (std::size_t at = 0; at < words;) {
    const std::size_t end = at + 1 + in[at];
    std::size_t next = size + 1;
    bool any_wanted = false;
    out_weights[size] = in_weights[at];
    for (++at; at < end; ++at) {
      const std::uint32_t label = label_of(in[at] + base);
      const bool is_wanted = selection.wanted.contains(label);
      any_wanted |= is_wanted;
      out[next] = label;
      out_weights[next] = in_weights[at];
      next += static_cast<std::size_t>(is_wanted | (label < selection.partners_end));
    }
    const std::size_t items = next - size - 1;
    out[size] = static_cast<std::uint32_t>(items);
    size += (items + 1) * static_cast<std::size_t>(any_wanted & (items >= selection.least_items));
  }
  return size;
}

// For baskets that keep their order, where a dropped item leaves no gap.
template <class LabelOf>
std::size_t select_in_order(const Frame& frame, const Selection selection, const LabelOf label_of,
                            FrameBuffer& buffer) {
  const Place* __restrict in = frame.words.data();
  Place* __restrict out = buffer.words.data();
  std::size_t size = 0;
  for (std::size_t at = 0; at < frame.words.size();) {
    const std::size_t header = at;
    const std::size_t end = at + 1 + in[at];
    std::size_t next = size + 1;
    bool any_wanted = false;
    for (++at; at < end; ++at) {
      const std::uint32_t label = label_of(in[at] & kItemOfPlace);
      const bool is_wanted = selection.wanted.contains(label);
      any_wanted |= is_wanted;
      out[next] = label | (in[at] & ~kItemOfPlace);
      next += static_cast<std::size_t>(is_wanted | (label < selection.partners_end));
    }
    const std::size_t places = next - size - 1;
    out[size] = static_cast<Place>(places);
    if (frame.weights != nullptr)
      std::fill(&buffer.weights[size], &buffer.weights[next], frame.weights[header]);
    size += (places + 1) * static_cast<std::size_t>(any_wanted & (places >= selection.least_items));
  }
  return size;
}

// Under a window a dropped item leaves a gap, and each stretch
// of places near wanted ones becomes a basket of its own, so that a long line costs no more than
// its wanted items need.
template <class LabelOf>
std::size_t select_places(const Frame& frame, const Corpus& corpus, const Selection selection,
                          const LabelOf label_of, FrameBuffer& buffer) {
  const Place* in = frame.words.data();
  Place* __restrict out = buffer.words.data();
  const std::size_t window = corpus.kind.window;
  const auto label_at = [&, ids = corpus.ids](std::size_t at) {
    const ItemId id = in[at] & kItemOfPlace;
    return ids.contains(id) ? label_of(id) : kGap;
  };
  std::size_t size = 0;
  const auto copy = [&](std::size_t from, std::size_t to) {
    if (to - from < selection.least_items) return;
    std::size_t next = size + 1;
    for (std::size_t at = from; at < to; ++at) {
      const std::uint32_t label = label_at(at);
      const bool is_kept = selection.wanted.contains(label) | (label < selection.partners_end);
      out[next++] = (is_kept ? label : kGap) | (in[at] & ~kItemOfPlace);
    }
    out[size] = static_cast<Place>(next - size - 1);
    if (frame.weights != nullptr) {
      std::fill(&buffer.weights[size], &buffer.weights[next], frame.weights[from]);
    }
    size = next;
  };
  for (std::size_t at = 0; at < frame.words.size();) {
    const std::size_t end = at + 1 + in[at];
    std::size_t from = ++at;
    std::size_t to = from;
    for (; at < end; ++at) {
      const bool is_wanted = selection.wanted.contains(label_at(at));
      // The place that is skipped pays for the next size.
      if (at > to + window && is_wanted) {
        copy(from, to);
        from = at - window;
      }
      to = is_wanted ? std::min(end, at + 1 + window) : to;
    }
    copy(from, to);
  }
  return size;
}

// `frame` is of the corpus. label_of(id) gives a label, or for a dropped item a higher number.
template <class LabelOf>
Frame select(const Frame& frame, const Corpus& corpus, const Selection& selection,
             const LabelOf& label_of, FrameBuffer& buffer) {
  const bool has_weights = frame.weights != nullptr;
  buffer.fit(frame.words.size() + 2 * kSelectLanes, has_weights);
  const std::size_t size =
      corpus.kind.window != 0     ? select_places(frame, corpus, selection, label_of, buffer)
      : corpus.kind.keeps_order() ? select_in_order(frame, selection, label_of, buffer)
      : has_weights               ? select_weighted(frame, selection, label_of, buffer)
                                  : select_sets(frame, corpus.ids, selection, label_of, buffer);
  return {buffer.words.first(size), has_weights ? buffer.weights.data() : nullptr};
}

// The same by a table that begins at the corpus's first id; without one, the ids are labels.
inline Frame select_by_table(const Frame& frame, const Corpus& corpus, const Selection& selection,
                             const std::uint32_t* table, FrameBuffer& buffer) {
  if (table == nullptr) return select(frame, corpus, selection, std::identity(), buffer);
  const auto label_of = [table, first = corpus.ids.begin](ItemId id) { return table[id - first]; };
  return select(frame, corpus, selection, label_of, buffer);
}

}  // namespace crop::internal
