#include "items/dictionary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/error.hpp"
#include "base/plain_bytes.hpp"
#include "base/work.hpp"

namespace crop::internal {
namespace {

constexpr unsigned kFirstTableBits = 10;
constexpr std::size_t kShortName = 8;

constexpr std::size_t kMediumName = 16;
constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

std::uint64_t load_word(const char* bytes) { return value_at<std::uint64_t>(bytes); }

// Together with the length, the key of a short name is the name.
std::uint64_t short_key(const char* padded_name, std::size_t size) {
  return load_word(padded_name) & ~std::uint64_t{0} >> (8 * (kShortName - size) & 63);
}

std::uint64_t long_key(std::string_view name) {
  if (name.size() > kMediumName) return item_hash(name, 0);
  return std::rotl(load_word(name.data()) * kGoldenRatio, 29) ^ load_word(name.end() - kShortName);
}

std::uint64_t key_of(std::string_view name) {
  if (name.size() > kShortName) return long_key(name);
  std::array<char, kShortName> padded{};
  name.copy(padded.data(), padded.size());
  return short_key(padded.data(), name.size());
}

// For two long names of one length.
bool same_text(const char* a, std::string_view b) {
  if (b.size() > kMediumName) return std::memcmp(a, b.data(), b.size()) == 0;
  const std::size_t tail = b.size() - kShortName;
  return ((load_word(a) ^ load_word(b.data())) | (load_word(a + tail) ^ load_word(&b[tail]))) == 0;
}

std::size_t home_of(std::uint64_t key, unsigned bits) {
  key *= kGoldenRatio;
  return ((key ^ key >> 32) * kGoldenRatio) >> (64 - bits);
}

}  // namespace

Dictionary::Dictionary(const Capacity& capacity)
    : capacity_(capacity),
      text_offsets_(std::size_t{capacity.names} + 2),
      text_(capacity.text_bytes),
      lowest_id_(origin()) {
  grow_table();
}

template <class HasText>
ItemId Dictionary::probe(const Table& table, std::uint64_t key, std::size_t size,
                         const HasText& has_text) {
  const std::size_t mask = table.slots.size() - 1;
  for (std::size_t at = home_of(key, table.bits);; at = (at + 1) & mask) {
    const Slot& slot = table.slots[at];
    const std::uint32_t length = __atomic_load_n(&slot.length, __ATOMIC_ACQUIRE);
    if (length == 0) return kRefused;
    if (slot.key == key && length == size && has_text(slot.id)) return slot.id;
  }
}

ItemId Dictionary::intern_name(std::string_view name) {
  const std::uint64_t key = key_of(name);
  const ItemId id = probe(name, key);
  return id != kRefused ? id : insert(name, key);
}

std::optional<ItemId> Dictionary::find_name(std::string_view name) const {
  const ItemId id = probe(name, key_of(name));
  return id != kRefused ? std::optional(id) : std::nullopt;
}

// In stages, each a loop whose loads do not wait for each other, and with a list of the names that
// need more work in place of a branch.
void Dictionary::find_names(std::span<const std::string_view> names, ItemId* ids) const {
  constexpr std::size_t kGroup = 256;
  const Table& table = *table_.load(std::memory_order_acquire);
  const Slot* const slots = table.slots.data();
  const unsigned bits = table.bits;
  std::array<std::uint64_t, kGroup> keys;
  std::array<std::uint32_t, kGroup> homes;
  std::array<std::uint32_t, kGroup> long_names;
  std::array<std::uint32_t, kGroup> missed;
  std::array<const char*, kGroup> texts;
  while (!names.empty()) {
    const auto count = static_cast<std::uint32_t>(std::min(names.size(), kGroup));
    std::size_t long_count = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      keys[i] = short_key(names[i].data(), names[i].size());
      long_names[long_count] = i;
      long_count += static_cast<std::size_t>(names[i].size() > kShortName);
    }
    for (const std::uint32_t i : std::span(long_names).first(long_count))
      keys[i] = long_key(names[i]);

    for (std::uint32_t i = 0; i < count; ++i) {
      homes[i] = static_cast<std::uint32_t>(home_of(keys[i], bits));
      fetch_ahead(slots + homes[i]);
    }
    std::size_t missed_count = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      const Slot& slot = slots[homes[i]];
      const std::uint32_t length = __atomic_load_n(&slot.length, __ATOMIC_ACQUIRE);
      // An empty slot may be being filled, so its other fields are not to be read.
      static constexpr Slot kNone{};
      const Slot& seen = length == names[i].size() ? slot : kNone;
      ids[i] = seen.id * static_cast<ItemId>(seen.key == keys[i]);
      missed[missed_count] = i;
      missed_count += static_cast<std::size_t>(ids[i] == kRefused);
    }
    for (const std::uint32_t i : std::span(missed).first(missed_count))
      ids[i] = probe(table, keys[i], names[i].size(), [](ItemId /*id*/) { return true; });

    std::size_t unsure_count = 0;
    for (const std::uint32_t i : std::span(long_names).first(long_count)) {
      long_names[unsure_count] = i;
      fetch_ahead(&text_offsets_[origin() - ids[i]]);
      unsure_count += static_cast<std::size_t>(ids[i] != kRefused);
    }
    for (std::size_t k = 0; k < unsure_count; ++k) {
      texts[k] = &text_[text_offsets_[origin() - ids[long_names[k]]] + sizeof(TextHeader)];
      __builtin_prefetch(texts[k]);
    }
    for (std::size_t k = 0; k < unsure_count; ++k) {
      const std::uint32_t i = long_names[k];
      if (!same_text(texts[k], names[i])) ids[i] = probe(names[i], keys[i]);
    }
    names = names.subspan(count);
    ids += count;
  }
}

// Takes no lock. A thread that reads an outgrown table may miss a name, and finds it in insert().
inline ItemId Dictionary::probe(std::string_view name, std::uint64_t key) const {
  return probe(*table_.load(std::memory_order_acquire), key, name.size(), [&](ItemId id) {
    return name.size() <= kShortName || same_text(text_of(id).data(), name);
  });
}

ItemId Dictionary::insert(std::string_view name, std::uint64_t key) {
  if (name.size() > kMaxItemLength) {
    throw LimitError(fmt::format("an item is longer than {} bytes", kMaxItemLength));
  }
  if (gate_ && !gate_(name)) return kRefused;
  const std::lock_guard lock(insertion_);
  const SerialWork serial(SerialWork::Length::kBrief);
  if (const ItemId id = probe(name, key); id != kRefused) return id;
  const std::size_t needed = sizeof(TextHeader) + name.size();
  if (name_count() == capacity_.names || text_used_ + needed > text_.size()) {
    throw MemoryLimitError("too many different items at once for this --memory; raise it");
  }
  if (2 * name_count() >= tables_.back()->slots.size()) grow_table();

  TextHeader header{0, static_cast<std::uint32_t>(name.size())};
  if (free_ids_.empty()) {
    header.id = --lowest_id_;
  } else {
    header.id = free_ids_.back();
    free_ids_.pop_back();
  }
  text_offsets_[origin() - header.id] = text_used_;
  std::memcpy(&text_[text_used_], &header, sizeof header);
  std::memcpy(&text_[text_used_ + sizeof header], name.data(), name.size());
  text_used_ += needed;
  longest_name_ = std::max(longest_name_, name.size());
  name_count_.store(name_count() + 1, std::memory_order_relaxed);
  place(*tables_.back(), {key, header.length, header.id});
  return header.id;
}

void Dictionary::place(Table& table, const Slot& slot) {
  std::size_t at = home_of(slot.key, table.bits);
  while (table.slots[at].length != 0) at = (at + 1) & (table.slots.size() - 1);
  table.slots[at].key = slot.key;
  table.slots[at].id = slot.id;
  __atomic_store_n(&table.slots[at].length, slot.length, __ATOMIC_RELEASE);
}

void Dictionary::grow_table() {
  const unsigned bits = tables_.empty() ? kFirstTableBits : tables_.back()->bits + 1;
  auto grown = std::make_unique<Table>(Table{LazyArray<Slot>(std::size_t{1} << bits), bits});
  if (!tables_.empty()) {
    const LazyArray<Slot>& slots = tables_.back()->slots;
    for (const Slot& slot : slots.first(slots.size())) {
      if (slot.length != 0) place(*grown, slot);
    }
  }
  tables_.push_back(std::move(grown));
  table_.store(tables_.back().get(), std::memory_order_release);
}

void Dictionary::free_old_tables() { tables_.erase(tables_.begin(), tables_.end() - 1); }

Dictionary::TextHeader Dictionary::header_at(std::size_t offset) const {
  return value_at<TextHeader>(&text_[offset]);
}

std::string_view Dictionary::text_of(ItemId id) const {
  const std::size_t offset = text_offsets_[origin() - id];
  return {&text_[offset + sizeof(TextHeader)], header_at(offset).length};
}

std::span<const ItemId> Dictionary::forget(const std::function<bool(ItemId)>& should_forget) {
  free_old_tables();
  Table& table = *tables_.back();
  std::memset(table.slots.data(), 0, table.slots.size() * sizeof(Slot));
  const std::size_t free_before = free_ids_.size();
  std::size_t kept = 0;
  for (std::size_t offset = 0; offset < text_used_;) {
    const TextHeader header = header_at(offset);
    const std::size_t size = sizeof header + header.length;
    if (should_forget(header.id)) {
      free_ids_.push_back(header.id);
    } else {
      std::memmove(&text_[kept], &text_[offset], size);
      text_offsets_[origin() - header.id] = kept;
      place(table, {key_of(text_of(header.id)), header.length, header.id});
      kept += size;
    }
    offset += size;
  }
  text_used_ = kept;
  name_count_ = origin() - lowest_id_ - free_ids_.size();
  return std::span(free_ids_).subspan(free_before);
}

}  // namespace crop::internal
