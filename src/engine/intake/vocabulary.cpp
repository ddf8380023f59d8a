#include "engine/intake/vocabulary.hpp"

namespace crop::internal {
namespace {

std::vector<ItemId> sorted_ids(const std::vector<std::string>& names, Dictionary& dictionary) {
  std::vector<ItemId> ids;
  ids.reserve(names.size());
  for (const std::string& name : names) ids.push_back(dictionary.intern(name));
  std::ranges::sort(ids);
  return ids;
}

}  // namespace

Vocabulary::Vocabulary(const SketchParameters& parameters, const Dictionary::Capacity& capacity,
                       const Gate& gate)
    : dictionary_(std::make_shared<Dictionary>(capacity)),
      end_id_(dictionary_->origin()),
      focus_(sorted_ids(parameters.focus, *dictionary_)),
      excluded_(sorted_ids(parameters.excluded, *dictionary_)),
      admits_pair_(gate.admits_pair) {
  if (excluded_.empty() && !gate.admits_name) return;
  dictionary_->set_gate(gate.admits_name);
  fates_ = LazyArray<Fate>(dictionary_->id_limit(), dictionary_->origin());
  fates_[Dictionary::kRefused] = kRefused;
  for (ItemId value = 0; value < gate.refused_numbers.size() && value < capacity.numbers; ++value) {
    if (gate.refused_numbers[value]) fates_[dictionary_->origin() + value] = kRefused;
  }
  for (const ItemId id : excluded_) fates_[id] = kExcluded;
}

Frame Vocabulary::filter(const Frame& frame, PairKind kind, bool keeps_empty,
                         FrameBuffer& buffer) const {
  if (fates_.size() == 0) return frame;
  buffer.fit(frame.words.size(), frame.weights != nullptr);
  const bool keeps_places = kind.window != 0;
  std::size_t size = 0;
  frame.for_each_basket([&](std::span<const Place> places, std::size_t start) {
    std::size_t next = size + 1;
    for (std::size_t at = 0; at < places.size(); ++at) {
      const ItemId id = places[at] & kItemOfPlace;
      const Fate fate = id == kGap ? kExcluded : fates_[id];
      const std::array<ItemId, 3> by_fate{id, kGap, Dictionary::kRefused};
      buffer.words[next] = by_fate[fate] | (places[at] & ~kItemOfPlace);
      if (frame.weights != nullptr) buffer.weights[next] = frame.weights[start + at];
      next += static_cast<std::size_t>(keeps_places | (fate == kKept));
    }
    buffer.words[size] = static_cast<std::uint32_t>(next - size - 1);
    if (frame.weights != nullptr) buffer.weights[size] = frame.weight_at(start);
    size = next == size + 1 && !keeps_empty ? size : next;
  });
  return {buffer.words.first(size), frame.weights != nullptr ? buffer.weights.data() : nullptr};
}

std::span<const ItemId> Vocabulary::forget(const std::function<bool(ItemId)>& should_forget) {
  return dictionary_->forget([&](ItemId id) {
    return !std::ranges::binary_search(focus_, id) && !std::ranges::binary_search(excluded_, id) &&
           should_forget(id);
  });
}

}  // namespace crop::internal
