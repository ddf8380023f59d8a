#include "engine/exact/stored_items.hpp"

#include "base/error.hpp"
#include "base/plain_bytes.hpp"

namespace crop::internal {

void StoredItems::add(std::string_view name, const ItemTotal& total) {
  if (size_ + 1 == kGap)
    throw LimitError("more than 2^30 different items could be in the answer; raise --min-count");
  Entry entry{total, tail_bytes_, static_cast<std::uint16_t>(name.size()), {}};
  const std::string_view tail = name.substr(name.copy(entry.head.data(), entry.head.size()));
  unwritten_entries_ += bytes_of_value(entry);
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
  for_each_entry(ranks, changes, [&](Rank rank, Entry& entry) { visit(rank, entry.total); });
}

void StoredItems::for_each_entry(Range ranks, bool changes,
                                 const std::function<void(Rank, Entry&)>& visit) {
  constexpr Rank kAtOnce = 1024;
  std::vector<Entry> entries;
  for (Rank rank = ranks.begin; rank < ranks.end;) {
    entries.resize(std::min(kAtOnce, ranks.end - rank));
    const std::uint64_t offset = std::uint64_t{rank} * sizeof(Entry);
    const std::size_t bytes = entries.size() * sizeof(Entry);
    entries_.read_back(entries.data(), bytes, offset);
    for (Entry& entry : entries) visit(rank++, entry);
    if (changes) entries_.write_at({reinterpret_cast<const char*>(entries.data()), bytes}, offset);
  }
}

void StoredItems::expect(std::uint64_t rows) {
  constexpr std::size_t kEntriesForACall = 16;  // that cost as much to read in order as one alone
  if (rows < size_ / kEntriesForACall || short_names_.size() != 0) return;
  const std::size_t each = sizeof(ShortName) + (needs_margins_ ? sizeof(Margins<double>) : 0);
  const auto held = static_cast<Rank>(std::min<std::size_t>(size_, report_bytes_ / each));
  short_names_ = LazyArray<ShortName>(held);
  margins_ = LazyArray<Margins<double>>(needs_margins_ ? held : 0);
  for_each_entry({0, held}, false, [&](Rank rank, Entry& entry) {
    Dictionary::Spelling space;
    if (entry.length > entry.head.size()) return;
    short_names_[rank].set(shown_name(kind_, {entry.head.data(), entry.length}, space));
    if (needs_margins_) margins_[rank] = margins_in(entry.total);
  });
}

void StoredItems::describe(std::span<const Candidate> pairs, Row* rows, std::string& text) const {
  text.clear();
  // So that no name moves.
  text.reserve(2 * pairs.size() * std::max(longest_name_, sizeof(Dictionary::Spelling)) +
               sizeof(std::uint64_t));
  const auto read = [&](Rank rank, std::string_view& name) {
    if (rank < short_names_.size() && short_names_[rank].size != 0) {
      name = short_names_[rank].view();
      return needs_margins_ ? margins_[rank] : Margins<double>{};
    }
    const std::size_t start = text.size();
    const ItemTotal total = append_name(rank, text).total;
    Dictionary::Spelling space;
    if (kind_.indexed) {
      text.replace(start, text.npos,
                   shown_name(kind_, std::string_view(text).substr(start), space));
    }
    name = unmarked(std::string_view(text).substr(start));
    return margins_in(total);
  };
  const auto fetch = [&](Rank rank, std::string_view& name, double Margins<double>::*side) {
    const double margin = read(rank, name).*side;
    return Bounds{margin, margin};
  };
  for (const Candidate& pair : pairs) {
    if (pair.b < short_names_.size()) fetch_ahead(&short_names_[pair.b]);
  }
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
