#include "input/text/survey.hpp"

#include <algorithm>

#include "base/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "input/text/survey.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

Survey survey_text(std::string_view text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  Survey found;
  std::size_t at = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint8_t> d;
  const hn::Repartition<std::uint64_t, decltype(d)> wide;
  const std::size_t lanes = hn::Lanes(d);
  const auto feed = hn::Set(d, '\n');
  auto lowest = feed;
  auto all_bits = feed;
  while (at + lanes < text.size()) {
    auto counts = hn::Zero(d);  // a lane counts to 255
    for (const std::size_t end = std::min(text.size() - lanes, at + 255 * lanes); at < end;
         at += lanes) {
      const auto here = hn::LoadU(d, bytes + at);
      const auto lone_return =
          hn::AndNot(hn::Eq(hn::LoadU(d, bytes + at + 1), feed), hn::Eq(here, hn::Set(d, '\r')));
      counts = hn::Sub(counts, hn::VecFromMask(d, hn::Or(hn::Eq(here, feed), lone_return)));
      lowest = hn::Min(lowest, here);
      all_bits = hn::Or(all_bits, here);
    }
    found.line_ends += hn::GetLane(hn::SumOfLanes(wide, hn::SumsOf8(counts)));
  }
  found.has_nul = !hn::AllFalse(d, hn::Eq(lowest, hn::Zero(d)));
  found.has_non_ascii = !hn::AllFalse(d, hn::TestBit(all_bits, hn::Set(d, 0x80)));
#endif
  for (; at < text.size(); ++at) {
    const bool feed_follows = at + 1 < text.size() && bytes[at + 1] == '\n';
    found.line_ends += bytes[at] == '\n' || (bytes[at] == '\r' && !feed_follows) ? 1 : 0;
    found.has_nul |= bytes[at] == 0;
    found.has_non_ascii |= bytes[at] >= 0x80;
  }
  return found;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

Survey survey(std::string_view text) { return CROP_SIMD_DISPATCH(survey_text)(text); }

}  // namespace crop::internal
#endif
