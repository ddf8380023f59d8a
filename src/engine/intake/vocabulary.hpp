// The items that have ids at the moment, and what is to become of each in its baskets.
#pragma once

#include <memory>

#include "corpus/corpus.hpp"
#include "engine/plan.hpp"

namespace crop::internal {

// Keeps items out that cannot matter to a count. They still take their places under a window.
struct Gate {
  std::function<bool(std::string_view)> admits_name{};  // for many threads at once; empty for all
  std::vector<bool> refused_numbers{};                  // by value
  // By a pair's position. Only summaries heed it, whose floors then say nothing of the others.
  std::function<bool(std::uint32_t)> admits_pair{};
};

class Vocabulary {
 public:
  // The pressure at which it should forget, between batches; and at which a batch ends.
  static constexpr double kCrowded = 0.7;
  static constexpr double kFull = 0.9;

  Vocabulary(const SketchParameters& parameters, const Dictionary::Capacity& capacity,
             const Gate& gate);

  Dictionary& dictionary() const { return *dictionary_; }
  // An answer may need the names for longer.
  std::shared_ptr<const Dictionary> shared_dictionary() const { return dictionary_; }

  // All that have been in use.
  Range ids() const { return {dictionary_->lowest_id(), end_id_}; }
  void cover(ItemId end) { end_id_ = std::max(end_id_, end); }

  // The items of --item.
  std::span<const ItemId> focus() const { return focus_; }
  // Dictionary::kRefused may stand for any item that --item and --exclude do not name.
  bool lets_through(ItemId a, ItemId b) const { return passes_filter(focus_, excluded_, a, b); }
  const std::function<bool(std::uint32_t)>& admits_pair() const { return admits_pair_; }
  // The baskets without the items that are excluded or refused; the frame itself if there are none.
  Frame filter(const Frame& frame, PairKind kind, bool keeps_empty, FrameBuffer& buffer) const;

  // The Intake says what a name costs beside its text, and how much all may.
  void set_budget(std::size_t bytes_per_name, std::size_t limit) {
    bytes_per_name_ = bytes_per_name;
    limit_ = limit;
  }
  std::size_t name_bytes() const {
    return dictionary_->name_count() * bytes_per_name_ + dictionary_->text_bytes();
  }
  // How full it is, from 0 to about 1.
  double pressure() const {
    return static_cast<double>(name_bytes()) / static_cast<double>(limit_);
  }

  // As Dictionary::forget(), but it keeps the names that an option gives.
  std::span<const ItemId> forget(const std::function<bool(ItemId)>& should_forget);

 private:
  enum Fate : std::uint8_t { kKept, kExcluded, kRefused };

  std::shared_ptr<Dictionary> dictionary_;
  ItemId end_id_;
  std::vector<ItemId> focus_;  // both sorted
  std::vector<ItemId> excluded_;
  LazyArray<Fate> fates_;  // by id; empty if all are kept
  std::function<bool(std::uint32_t)> admits_pair_;
  std::size_t bytes_per_name_ = 0;
  std::size_t limit_ = 1;
};

}  // namespace crop::internal
