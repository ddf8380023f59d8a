// A vector of sums is tested against the interval, and those within it are packed together. A long
// basket is first narrowed to each row's runs; in a short one, finding them would cost more.
#include "worker/pair_lister.hpp"

#include <array>
#include <bit>

#include "base/simd.hpp"
#include "worker/partners.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "worker/pair_lister.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// For each mask of eight lanes, the lanes that it picks. Highway's own Compress is many times
// slower in version 1.0.3, where GCC copies its table at every call.
constexpr auto kPicked = [] {
  std::array<std::array<std::int32_t, 8>, 256> table{};
  for (unsigned mask = 0; mask < table.size(); ++mask) {
    std::size_t size = 0;
    for (unsigned left = mask; left != 0; left &= left - 1)
      table[mask][size++] = std::countr_zero(left);
  }
  return table;
}();

HWY_INLINE void list_run(const ListTask& task, std::uint32_t row, Run run, PairList& list) {
  const hn::CappedTag<std::uint32_t, 8> tag;
  const auto hash = hn::Set(tag, task.hashes[row]);
  const auto modulus = hn::Set(tag, task.modulus);
  const auto begin = hn::Set(tag, static_cast<std::uint32_t>(task.interval.begin));
  const auto length = hn::Set(tag, static_cast<std::uint32_t>(task.interval.length()));
  const auto first_bucket = hn::Set(tag, task.first_bucket);
  const auto row_place = hn::Set(tag, task.first_place + row);
  const auto end_place = hn::Set(tag, task.first_place + run.end);
  auto places = hn::Add(hn::Iota(tag, 0), hn::Set(tag, task.first_place + run.begin));
  const Position* hashes = task.hashes.data();
  std::uint32_t* buckets = list.buckets.data();
  std::uint32_t* rows = list.rows.data();
  std::uint32_t* columns = list.columns.data();
  std::size_t size = list.size;
  for (std::size_t at = run.begin; at < run.end; at += hn::Lanes(tag)) {
    const auto sum = hn::Add(hash, hn::LoadU(tag, hashes + at));
    const auto offset = hn::Sub(hn::Min(sum, hn::Sub(sum, modulus)), begin);
    const auto ours = hn::And(hn::Lt(offset, length), hn::Lt(places, end_place));
    std::array<std::uint8_t, 8> mask;
    hn::StoreMaskBits(tag, ours, mask.data());
    const auto picked = hn::SetTableIndices(tag, kPicked[mask[0]].data());
    hn::StoreU(row_place, tag, rows + size);
    hn::StoreU(hn::TableLookupLanes(places, picked), tag, columns + size);
    hn::StoreU(hn::TableLookupLanes(hn::Add(offset, first_bucket), picked), tag, buckets + size);
    size += static_cast<std::size_t>(std::popcount(mask[0]));
    places = hn::Add(places, hn::Set(tag, static_cast<std::uint32_t>(hn::Lanes(tag))));
  }
  list.size = size;
}

bool list_pairs(const ListTask& given, PairList& list, const std::function<bool()>& flush) {
  const ListTask task = given;  // a copy, which no store can change
  constexpr std::size_t kShortBasket = HWY_TARGET == HWY_SCALAR ? 8 : 64;
  Partners partners(task.hashes, task.second_class, task.meeting, task.interval, task.modulus);
  for (std::uint32_t row = task.second_class; row < task.hashes.size(); ++row) {
    if (task.hashes.size() <= kShortBasket) {
      list_run(task, row, {0, task.meeting == Meeting::kProduct ? task.second_class : row}, list);
    } else {
      for (const Run run : partners.of(row)) list_run(task, row, run, list);
    }
    if (list.size >= PairList::kBatch && !flush()) return false;
  }
  return true;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

bool list_pairs(const ListTask& task, PairList& list, const std::function<bool()>& flush) {
  return CROP_SIMD_DISPATCH(list_pairs)(task, list, flush);
}

}  // namespace crop::internal
#endif
