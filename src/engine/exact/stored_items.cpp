#include "engine/exact/stored_items.hpp"

#include "base/error.hpp"

namespace crop::internal {

void StoredItems::add(std::string_view name, const ItemTotal& total) {
  if (size_ + 1 == kGap)
    throw LimitError("more than 2^30 different items could be in the answer; raise --min-count");
  Entry entry{total, tail_bytes_, static_cast<std::uint16_t>(name.size()), {}};
  const std::string_view tail = name.substr(name.copy(entry.head.data(), entry.head.size()));
  unwritten_entries_.append(reinterpret_cast<const char*>(&entry), sizeof entry);
  unwritten_tails_.append(tail);
  tail_bytes_ += tail.size();
  longest_name_ = std::max(longest_name_, name.size());
  ++size_;
  if (unwritten_entries_.size() + unwritten_tails_.size() >= 64 * kKiB) flush();
}

void StoredItems::flush() {
  entries_.write(unwritten_entries_);
  tails_.write(unwritten_tails_);
  unwritten_entries_.clear();
  unwritten_tails_.clear();
}

StoredItems::Entry StoredItems::append_name(Rank rank, std::string& text) const {
  Entry entry{};
  entries_.read_back(&entry, sizeof entry, std::uint64_t{rank} * sizeof entry);
  const std::size_t head = std::min<std::size_t>(entry.length, entry.head.size());
  const std::size_t tail = entry.length - head;
  text.append(entry.head.data(), head).append(tail, '\0');
  tails_.read_back(text.data() + text.size() - tail, tail, entry.tail_offset);
  return entry;
}

std::string StoredItems::name_of(Rank rank) const {
  std::string name;
  append_name(rank, name);
  return name;
}

void StoredItems::for_each_total(Range ranks, bool changes,
                                 const std::function<void(Rank, ItemTotal&)>& visit) {
  constexpr Rank kAtOnce = 1024;
  std::vector<Entry> entries;
  for (Rank rank = ranks.begin; rank < ranks.end;) {
    entries.resize(std::min(kAtOnce, ranks.end - rank));
    const std::uint64_t offset = std::uint64_t{rank} * sizeof(Entry);
    const std::size_t bytes = entries.size() * sizeof(Entry);
    entries_.read_back(entries.data(), bytes, offset);
    for (Entry& entry : entries) visit(rank++, entry.total);
    if (changes) entries_.write_at({reinterpret_cast<const char*>(entries.data()), bytes}, offset);
  }
}

void StoredItems::describe(std::span<const Candidate> pairs, Row* rows, std::string& text) const {
  text.clear();
  // So that no name moves.
  text.reserve(2 * pairs.size() * longest_name_ + sizeof(std::uint64_t));
  const auto fetch = [&](Rank rank, std::string_view& name, double Margins<double>::*side) {
    const std::size_t start = text.size();
    const ItemTotal total = append_name(rank, text).total;
    Dictionary::Spelling space;
    if (kind_.indexed)
      text.replace(start, text.npos,
                   shown_name(kind_, std::string_view(text).substr(start), space));
    name = std::string_view(text).substr(start);
    const double margin = kind_.has_margins() ? total.margins.*side : total.reach;
    return Bounds{margin, margin};
  };
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (i > 0 && pairs[i].a == pairs[i - 1].a) {
      rows[i].item_a = rows[i - 1].item_a;
      rows[i].total_a = rows[i - 1].total_a;
    } else {
      rows[i].total_a = fetch(pairs[i].a, rows[i].item_a, &Margins<double>::first);
    }
    rows[i].total_b = fetch(pairs[i].b, rows[i].item_b, &Margins<double>::second);
  }
}

}  // namespace crop::internal
