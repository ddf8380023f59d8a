#include "input/grouping/grouper.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/plain_bytes.hpp"
#include "input/grouping/packed_baskets.hpp"
#include "sort/external_sort.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kSmallestFragment = sizeof(FragmentHeader) + 1 + kShortestCode;

constexpr unsigned kHashShift = 32;

// The bits in which the hashes of a partition differ.
unsigned open_bits(const Partition& partition) {
  return std::bit_width(partition.lowest_hash ^ partition.highest_hash);
}

std::span<std::uint64_t> radix_sort(std::span<std::uint64_t> entries, std::uint64_t* spare,
                                    unsigned hash_bits) {
  constexpr unsigned kDigitBits = 9;
  for (unsigned shift = kHashShift; shift < kHashShift + hash_bits; shift += kDigitBits) {
    std::array<std::uint32_t, 1 << kDigitBits> starts{};
    const auto digit = [&](std::uint64_t entry) { return entry >> shift & (starts.size() - 1); };
    for (const std::uint64_t entry : entries) ++starts[digit(entry)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const std::uint64_t entry : entries) spare[starts[digit(entry)]++] = entry;
    entries = {std::exchange(spare, entries.data()), entries.size()};
  }
  return entries;
}

}  // namespace

Grouper::Grouper(BlockStore& store, const LongForm& form, std::size_t sort_bytes,
                 std::size_t max_basket_bytes)
    : store_(store),
      form_(form),
      sort_bytes_(sort_bytes),
      max_basket_bytes_(max_basket_bytes),
      fragments_(sort_bytes),
      entries_(sort_bytes / kSmallestFragment),
      spare_entries_(entries_.size()),
      packer_(form, max_basket_bytes) {}

// NOLINTBEGIN(misc-no-recursion): each level takes at least one of the 32 bits
void Grouper::group(const Partition& partition, ChainWriter& baskets) {
  if (partition.size == 0) return;
  if (partition.size <= sort_bytes_) {
    sort(partition, baskets);
  } else if (open_bits(partition) > 0) {
    split(partition, baskets);
  } else if (form_.is_stamped()) {
    sort_on_disk(partition, baskets);
  } else {
    sift(partition, baskets);
  }
}

void Grouper::split(const Partition& partition, ChainWriter& baskets) {
  const auto wanted = static_cast<unsigned>(std::bit_width(partition.size / sort_bytes_)) + 1;
  const unsigned bits = std::min({wanted, open_bits(partition), Dealer::kUsualBits});
  std::vector<Partition> parts;
  Dealer dealer(store_, open_bits(partition) - bits, bits);
  for_each_fragment(partition, [&](Fragment fragment) { dealer.deal(fragment); });
  dealer.finish(parts);
  for (const Partition& part : parts) group(part, baskets);
}
// NOLINTEND(misc-no-recursion)

template <class Visit>
void Grouper::for_each_fragment(const Partition& partition, Visit visit) {
  ChainReader reader(store_, partition.chains, ChainReader::After::kRelease);
  std::size_t held = 0;
  for (std::size_t wanted = 16 * kKiB;;) {
    const std::size_t added =
        reader.read(&fragments_[held], std::min(wanted, fragments_.size()) - held);
    if (added == 0) return;
    std::string_view rest(fragments_.data(), held + added);
    while (rest.size() >= sizeof(FragmentHeader)) {
      const Fragment fragment(rest.data());
      wanted = std::max(wanted, fragment.bytes().size());
      if (fragment.bytes().size() > rest.size()) break;
      visit(fragment);
      rest.remove_prefix(fragment.bytes().size());
    }
    held = rest.size();
    LazyArray<char> outgrown;
    if (wanted > fragments_.size()) outgrown = std::exchange(fragments_, LazyArray<char>(wanted));
    std::memmove(fragments_.data(), rest.data(), held);
  }
}

void Grouper::sort(const Partition& partition, ChainWriter& baskets) {
  ChainReader(store_, partition.chains, ChainReader::After::kRelease)
      .read(fragments_.data(), partition.size);
  std::size_t count = 0;
  for (std::size_t offset = 0; offset < partition.size;) {
    const Fragment fragment(&fragments_[offset]);
    entries_[count++] = std::uint64_t{fragment.hash()} << kHashShift | offset;
    offset += fragment.bytes().size();
  }
  auto rest = radix_sort(entries_.first(count), spare_entries_.data(), open_bits(partition));
  // In the order of their hashes, the fragments lie all over a buffer that outgrows the cache.
  constexpr std::size_t kAhead = 32;
  for (auto unfetched = rest; !rest.empty();) {
    for (; !unfetched.empty() && unfetched.size() + kAhead > rest.size();
         unfetched = unfetched.subspan(1)) {
      const char* const bytes = &fragments_[static_cast<std::uint32_t>(unfetched.front())];
      fetch_ahead(bytes);
      fetch_ahead(bytes + kCacheLine - 1);
    }
    std::size_t same = 1;
    while (same < rest.size() && (rest[same] ^ rest[0]) >> kHashShift == 0) ++same;
    form_.is_stamped() ? write_by_rank(rest.first(same), baskets)
                       : write_same_hash(rest.first(same), baskets);
    rest = rest.subspan(same);
  }
}

void Grouper::write_same_hash(std::span<std::uint64_t> entries, ChainWriter& baskets) const {
  const auto fragment = [&](std::uint64_t entry) {
    return Fragment(&fragments_[static_cast<std::uint32_t>(entry)]);
  };
  for (bool is_sorted = false; !entries.empty();) {
    const std::string_view key = fragment(entries.front()).key();
    std::uint32_t size = 0;
    std::size_t count = 0;

    for (; count < entries.size() && is_same_key(fragment(entries[count]).key(), key); ++count)
      size += static_cast<std::uint32_t>(fragment(entries[count]).items().size());

    if (count < entries.size() && !std::exchange(is_sorted, true)) {
      std::ranges::sort(entries, {}, [&](std::uint64_t entry) { return fragment(entry).key(); });
      continue;
    }
    if (form_.has_groups) write_group(key, baskets);
    baskets.append(bytes_of_value(size));
    for (const std::uint64_t entry : entries.first(count))
      baskets.append_short(fragment(entry).items());
    entries = entries.subspan(count);
  }
}

void Grouper::write_by_rank(std::span<const std::uint64_t> entries, ChainWriter& baskets) {
  ranked_.clear();
  const std::string_view key = Fragment(&fragments_[static_cast<std::uint32_t>(entries[0])]).key();
  bool collide = false;
  std::size_t bytes = 0;
  for (const std::uint64_t entry : entries) {
    const Fragment fragment(&fragments_[static_cast<std::uint32_t>(entry)]);
    std::string_view items = fragment.items();
    const std::string_view rank = Stamp::take(items, form_).rank;
    ranked_.push_back({instant_in(rank), rank, fragment.bytes().data()});
    bytes += fragment.items().size();
    collide |= !is_same_key(fragment.key(), key);
  }
  std::ranges::sort(ranked_, [](const RankedFragment& a, const RankedFragment& b) {
    return a.start != b.start ? a.start < b.start : a.rank < b.rank;
  });
  if (collide)
    std::ranges::stable_sort(ranked_, {},
                             [](const auto& one) { return Fragment(one.bytes).key(); });
  const bool is_huge = form_.within != 0 && bytes > max_basket_bytes_ / 8;
  for (const RankedFragment& one : ranked_) packer_.add(Fragment(one.bytes), is_huge, baskets);
  packer_.end_basket(baskets);
}

// For a basket of very many rows, whose order counts.
void Grouper::sort_on_disk(const Partition& partition, ChainWriter& baskets) {
  entries_.release();
  spare_entries_.release();
  ExternalSort<RecordBuffer> sorted({.memory = sort_bytes_});
  std::string sort_key;
  for_each_fragment(partition, [&](Fragment fragment) {
    std::string_view items = fragment.items();
    // No UTF-8 holds this byte.
    sort_key.assign(fragment.key()).append("\xFF").append(Stamp::take(items, form_).rank);
    // Room for the last code to be read as a word.
    sorted.add({sort_key, {fragment.bytes().data(), fragment.bytes().size() + kLongestCode}});
  });
  sorted.rewind();
  while (const Record* record = sorted.next())
    packer_.add(Fragment(record->value.data()), true, baskets);
  packer_.end_basket(baskets);
}

// For a basket of very many rows, which must be mostly repeats.
void Grouper::sift(const Partition& partition, ChainWriter& baskets) {
  std::map<std::string, BasketPacker, std::less<>> packers;  // as keys may share a hash
  for_each_fragment(partition, [&](Fragment fragment) {
    packers.try_emplace(std::string(fragment.key()), form_, max_basket_bytes_)
        .first->second.add(fragment, true, baskets);
  });
  for (auto& [key, packer] : packers) packer.end_basket(baskets);
}

}  // namespace crop::internal
