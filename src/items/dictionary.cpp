#include "items/dictionary.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>

#include "base/error.hpp"

namespace crop::internal {
namespace {

constexpr unsigned kFirstTableBits = 10;
constexpr std::size_t kShortName = 8;

// Together with the length, the key of a short name is the name.
std::uint64_t key_of(std::string_view name) {
  const std::size_t size = name.size();
  if (size > kShortName) return item_hash(name, 0);
  if (size >= 4) {
    std::uint32_t head = 0;
    std::uint32_t tail = 0;
    std::memcpy(&head, name.data(), 4);
    std::memcpy(&tail, name.data() + size - 4, 4);
    return std::uint64_t{head} << 32 | tail;
  }
  const auto byte = [&](std::size_t i) {
    return std::uint64_t{static_cast<std::uint8_t>(name[i])};
  };
  return byte(0) << 16 | byte(size / 2) << 8 | byte(size - 1);
}

std::size_t home_of(std::uint64_t key, unsigned bits) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  key *= kGoldenRatio;
  return ((key ^ key >> 32) * kGoldenRatio) >> (64 - bits);
}

}  // namespace

Dictionary::Dictionary(const Capacity& capacity)
    : capacity_(capacity),
      text_offsets_(std::size_t{capacity.names} + 1),
      text_(capacity.text_bytes),
      lowest_id_(origin()) {
  grow_table();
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

// Takes no lock. A thread that reads an outgrown table may miss a name, and finds it in insert().
inline ItemId Dictionary::probe(std::string_view name, std::uint64_t key) const {
  const Table& table = *table_.load(std::memory_order_acquire);
  const std::size_t mask = table.slots.size() - 1;
  for (std::size_t at = home_of(key, table.bits);; at = (at + 1) & mask) {
    const Slot& slot = table.slots[at];
    const std::uint32_t length = __atomic_load_n(&slot.length, __ATOMIC_ACQUIRE);
    if (length == 0) return kRefused;
    if (slot.key == key && length == name.size() &&
        (length <= kShortName || text_of(slot.id) == name)) {
      return slot.id;
    }
  }
}

ItemId Dictionary::insert(std::string_view name, std::uint64_t key) {
  if (name.size() > kMaxItemLength) {
    throw LimitError(fmt::format("an item is longer than {} bytes", kMaxItemLength));
  }
  if (gate_ && !gate_(name)) return kRefused;
  const std::lock_guard lock(insertion_);
  if (const ItemId id = probe(name, key); id != kRefused) return id;
  const std::size_t needed = sizeof(TextHeader) + name.size();
  if (name_count() == capacity_.names || text_used_ + needed > text_.size()) {
    throw LimitError("too many different items at once for this --memory; raise it");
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
  TextHeader header{};
  std::memcpy(&header, &text_[offset], sizeof header);
  return header;
}

std::string_view Dictionary::text_of(ItemId id) const {
  const std::size_t offset = text_offsets_[origin() - id];
  return {&text_[offset + sizeof(TextHeader)], header_at(offset).length};
}

std::string_view Dictionary::name(ItemId id, Spelling& spelling) const {
  if (id < origin()) return text_of(id);
  char* begin = spelling.data();
  return {begin, std::to_chars(begin, begin + spelling.size(), id - origin()).ptr};
}

void Dictionary::forget(const std::function<bool(ItemId)>& should_forget) {
  free_old_tables();
  Table& table = *tables_.back();
  std::memset(table.slots.data(), 0, table.slots.size() * sizeof(Slot));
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
}

}  // namespace crop::internal
