// Gives each item a small number, for many parsing threads at once and in bounded memory.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/decimal.hpp"
#include "base/region.hpp"
#include "items/item.hpp"

namespace crop::internal {

// Small numbers need no look-up: their ids count up from origin(). All other items are names,
// whose ids count down from it, so the ids in use are one range that arrays can be indexed by.
//
// find_name(), find_names() and intern_name() may run on many threads. All else needs them to be at
// rest.
class Dictionary {
 public:
  struct Capacity {
    std::uint32_t numbers = 1 << 16;  // numbers below this are small
    std::uint32_t names = 1 << 18;
    std::size_t text_bytes = 16 * kMiB;
  };
  // Room for the text of a small number.
  using Spelling = std::array<char, 20>;

  // The id of every name that the gate refuses.
  static constexpr ItemId kRefused = 0;
  // What a name costs here, besides its text.
  static constexpr std::size_t kBytesPerName = 72;

  explicit Dictionary(const Capacity& capacity);

  const Capacity& capacity() const { return capacity_; }
  ItemId origin() const { return capacity_.names + 1; }
  std::size_t id_limit() const { return std::size_t{origin()} + capacity_.numbers; }
  // No name has ever had an id below this.
  ItemId lowest_id() const { return lowest_id_; }
  // May be asked while names are being added.
  std::size_t name_count() const { return name_count_.load(std::memory_order_relaxed); }
  std::size_t text_bytes() const { return text_used_; }
  // Of all that it has ever held, in bytes.
  std::size_t longest_name() const { return longest_name_; }

  // The id of any item. Throws LimitError if the name is too long or there is no room for it.
  ItemId intern(std::string_view item) {
    const std::optional<ItemId> id = small_number(item);
    return id ? *id : intern_name(item);
  }
  std::optional<ItemId> find(std::string_view item) const {
    const std::optional<ItemId> id = small_number(item);
    return id ? id : find_name(item);
  }
  // The same, for an item that is not empty and not a small number.
  ItemId intern_name(std::string_view name);
  std::optional<ItemId> find_name(std::string_view name) const;
  // Faster for many: kRefused stands for nothing. Eight bytes from each start must be readable.
  void find_names(std::span<const std::string_view> names, ItemId* ids) const;

  // The result points into `spelling` or the dictionary, and lasts until forget().
  std::string_view name(ItemId id, Spelling& spelling) const {
    if (id < origin()) return text_of(id);
    return {spelling.data(), put_decimal(id - origin(), spelling.data())};
  }

  // New names enter only if `gate` is empty or agrees. It is called from many threads.
  void set_gate(std::function<bool(std::string_view)> gate) { gate_ = std::move(gate); }

  // Frees the names that `should_forget` picks, and gives their ids until the next change. The
  // others keep theirs.
  std::span<const ItemId> forget(const std::function<bool(ItemId)>& should_forget);

  // Frees the tables that the dictionary has outgrown, which a thread might have been reading.
  void free_old_tables();

 private:
  struct Slot {
    std::uint64_t key;     // the bytes of a short name, or the hash of a long one
    std::uint32_t length;  // 0 in an empty slot; written last
    ItemId id;
  };
  struct Table {
    LazyArray<Slot> slots;
    unsigned bits;
  };
  struct TextHeader {
    ItemId id;
    std::uint32_t length;
  };

  std::optional<ItemId> small_number(std::string_view item) const {
    const std::optional<std::uint64_t> value = canonical_number(item);
    if (!value || *value >= capacity_.numbers) return std::nullopt;
    return origin() + static_cast<ItemId>(*value);
  }
  template <class HasText>
  static ItemId probe(const Table& table, std::uint64_t key, std::size_t size,
                      const HasText& has_text);
  ItemId probe(std::string_view name, std::uint64_t key) const;
  ItemId insert(std::string_view name, std::uint64_t key);
  static void place(Table& table, const Slot& slot);
  void grow_table();
  TextHeader header_at(std::size_t offset) const;
  std::string_view text_of(ItemId id) const;

  Capacity capacity_;
  std::function<bool(std::string_view)> gate_;
  std::atomic<Table*> table_;
  std::vector<std::unique_ptr<Table>> tables_;  // the last is table_
  LazyArray<std::size_t> text_offsets_;         // by origin() - id
  LazyArray<char> text_;                        // a TextHeader and the bytes, for each name

  alignas(kCacheLine) std::mutex insertion_;  // apart from what look-ups read
  std::size_t text_used_ = 0;
  std::size_t longest_name_ = 0;
  std::atomic<std::size_t> name_count_ = 0;
  ItemId lowest_id_;
  std::vector<ItemId> free_ids_;
};

}  // namespace crop::internal
