#include "answer/ranked_items.hpp"

#include <endian.h>

#include <algorithm>

namespace crop::internal {
namespace {

using NameKey = Words<2>;  // some bytes of the name, and the id

std::uint64_t word_at(std::string_view name, std::size_t offset) {
  std::uint64_t word = 0;
  if (offset < name.size()) name.copy(reinterpret_cast<char*>(&word), sizeof word, offset);
  return be64toh(word);
}

// Orders each run of equal keys, whose names agree in their first `offset` bytes unless they are
// numbers. Paths and addresses share long beginnings, so a long run is sorted by its next bytes.
void break_ties(std::span<NameKey> keys, std::size_t offset, const Dictionary& dictionary,
                ThreadPool* pool) {
  constexpr std::size_t kFewNames = 8;
  constexpr std::size_t kMostBytes = 1024;
  const auto name_of = [&](const NameKey& key, Dictionary::Spelling& space) {
    return dictionary.name(static_cast<ItemId>(key[1]), space);
  };
  Dictionary::Spelling first;
  Dictionary::Spelling second;
  for (std::size_t begin = 0, end = 0; begin < keys.size(); begin = end) {
    while (end < keys.size() && keys[end][0] == keys[begin][0]) ++end;
    const std::span<NameKey> run = keys.subspan(begin, end - begin);
    if (run.size() == 1) continue;
    if (run.size() <= kFewNames || offset > kMostBytes || is_number(name_of(run[0], first))) {
      std::ranges::sort(run, [&](const NameKey& a, const NameKey& b) {
        return item_less(name_of(a, first), name_of(b, second));
      });
      continue;
    }
    for (NameKey& key : run) key[0] = word_at(name_of(key, first), offset);
    sort_words(run, pool);
    break_ties(run, offset + sizeof(std::uint64_t), dictionary, pool);
  }
}

}  // namespace

void sort_by_name(std::span<ItemId> ids, const Dictionary& dictionary, ThreadPool& pool) {
  constexpr std::size_t kAtOnce = 1 << 14;
  // The ids of small numbers are in order already.
  if (ids.empty() || (ids.front() >= dictionary.origin() && std::ranges::is_sorted(ids))) return;
  std::vector<NameKey> keys(ids.size());
  pool.for_ranges(ids.size(), kAtOnce, [&](std::size_t begin, std::size_t end) {
    Dictionary::Spelling space;
    for (; begin < end; ++begin)
      keys[begin] = {order_prefix(dictionary.name(ids[begin], space)), ids[begin]};
  });
  sort_words(std::span(keys), &pool);
  break_ties(keys, kPrefixBytes, dictionary, &pool);
  std::ranges::transform(keys, ids.begin(),
                         [](NameKey key) { return static_cast<ItemId>(key[1]); });
}

std::string_view DictionaryItems::name_of(Rank rank, Dictionary::Spelling& space) const {
  if (short_names_.size() != 0 && short_names_[rank].size != 0) return short_names_[rank].view();
  return shown_name(kind_, dictionary_->name(ids_[rank], space), space);
}

void DictionaryItems::expect(std::uint64_t rows) {
  if (rows <= 2 * ids_.size() || short_names_.size() != 0) return;
  LazyArray<ShortName> names(ids_.size());
  for (Rank rank = 0; rank < ids_.size(); ++rank) {
    Dictionary::Spelling space;
    names[rank].set(name_of(rank, space));
  }
  short_names_ = std::move(names);
}

void DictionaryItems::describe(std::span<const Candidate> pairs, Row* rows,
                               std::string& text) const {
  // Partners are all over the tables.
  for (const Candidate& pair : pairs) {
    fetch_ahead(short_names_.size() != 0 ? static_cast<const void*>(&short_names_[pair.b])
                                         : &ids_[pair.b]);
    if (!lower_margins.empty()) fetch_ahead(&lower_margins[pair.b]);
  }
  const auto& uppers = upper_margins.empty() ? lower_margins : upper_margins;
  for (std::size_t i = 0; i < pairs.size() && !lower_margins.empty(); ++i) {
    rows[i].total_a = {lower_margins[pairs[i].a].first, uppers[pairs[i].a].first};
    rows[i].total_b = {lower_margins[pairs[i].b].second, uppers[pairs[i].b].second};
  }
  text.resize(std::max(text.size(), 2 * pairs.size() * sizeof(Dictionary::Spelling)));
  auto* const spaces = reinterpret_cast<Dictionary::Spelling*>(text.data());
  std::string_view first;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (i == 0 || pairs[i].a != pairs[i - 1].a) first = name_of(pairs[i].a, spaces[2 * i]);
    rows[i].item_a = {first.data(), first.size()};
    rows[i].item_b = name_of(pairs[i].b, spaces[2 * i + 1]);
  }
}

}  // namespace crop::internal
