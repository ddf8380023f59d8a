// The end of a loop over a short basket is mispredicted, which costs more than its items do. So
// where no basket of a strip repeats an item, they are all checked in flat loops and copied in
// whole steps.
#include <array>
#include <cstring>
#include <utility>

#include "items/basket_writer.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostInStrip = 1100;
constexpr std::size_t kStep = 16;

// Calls step(offset) for each kStep of `size` places, and at least once.
template <class Step>
void in_steps(std::size_t size, const Step& step) {
  std::size_t at = 0;
  do step(at);
  while (__builtin_expect((at += kStep) < size, 0));
}

// Many files have their baskets sorted.
bool rise_in_each_basket(std::span<const ItemId> ids, std::span<const std::uint32_t> ends) {
  std::uint32_t falls = 0;
  for (std::size_t at = ends.front() + 1; at < ends.back(); ++at)
    falls += static_cast<std::int32_t>(ids[at]) <= static_cast<std::int32_t>(ids[at - 1]) ? 1 : 0;
  if (falls >= ends.size()) return false;
  for (const std::uint32_t end : ends.subspan(1, ends.size() - 2))
    falls -= ids[end] <= ids[end - 1] ? 1 : 0;
  return falls == 0;
}

}  // namespace

// Now and then it takes two ids with the same last bits for one, or an old stamp for a new.
bool BasketWriter::may_have_repeats(std::span<const ItemId> ids,
                                    std::span<const std::uint32_t> ends) {
  std::array<std::uint16_t, kMostInStrip + kStep> own;
  if (stamp_ == 0) stamps_.touch();
  std::uint16_t stamp = stamp_;
  for (std::size_t basket = 1; basket < ends.size(); ++basket) {
    std::uint16_t* const first = &own[ends[basket - 1]];
    ++stamp;
    in_steps(ends[basket] - ends[basket - 1],
             [=](std::size_t at) { std::fill_n(first + at, kStep, stamp); });
  }
  stamp_ = stamp;
  std::uint16_t* __restrict stamps = stamps_.data();
  std::uint32_t is_same = 0;  // in its top bit
#pragma GCC unroll 4
  for (std::size_t at = ends.front(); at < ends.back(); ++at)
    is_same |= (std::exchange(stamps[ids[at] % kMarks], own[at]) ^ own[at]) - 1U;
  return is_same >> 31 != 0;
}

bool BasketWriter::try_whole_baskets(std::span<const std::uint32_t> values, ItemId base,
                                     std::span<const std::uint32_t> ends) {
  constexpr std::size_t kSkippedAfterRepeat = 3;
  if (form_.items != BasketForm::Items::kSet || !is_plain_ || ends.size() < 2 ||
      ends.back() > std::min(kMostInStrip, max_size_)) {
    return false;
  }
  std::array<ItemId, kMostInStrip + kStep> ids;
  std::uint32_t is_odd = 0;  // an empty basket, or a name that was not found
  for (std::size_t at = ends.front(); at < ends.back(); ++at) {
    ids[at] = base + values[at];
    is_odd |= ids[at] == Dictionary::kRefused ? 1 : 0;
  }
  for (std::size_t at = 1; at < ends.size(); ++at) is_odd |= ends[at] == ends[at - 1] ? 1 : 0;
  if (is_odd != 0) return false;
  if (!rise_in_each_basket(ids, ends)) {
    const bool is_skipped = tries_to_skip_ > 0;
    if (is_skipped || may_have_repeats(ids, ends)) {
      tries_to_skip_ = is_skipped ? tries_to_skip_ - 1 : kSkippedAfterRepeat;
      return false;
    }
  }
  std::uint32_t* header = header_;
  for (std::size_t basket = 1; basket < ends.size(); ++basket) {
    const ItemId* const first = &ids[ends[basket - 1]];
    const std::uint32_t size = *header++ = ends[basket] - ends[basket - 1];
    in_steps(size,
             [=](std::size_t at) { std::memcpy(header + at, first + at, kStep * sizeof(ItemId)); });
    header += size;
  }
  header_ = header;
  next_ = header + 1;
  baskets_ += ends.size() - 1;
  return true;
}

}  // namespace crop::internal
