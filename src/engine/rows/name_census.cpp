#include "engine/rows/name_census.hpp"

#include <array>
#include <cmath>

namespace crop::internal {
namespace {

constexpr double kBar = UINT8_MAX;  // in the units of a cell

std::array<std::size_t, 2> cells_of(std::string_view name, std::size_t cells) {
  constexpr std::uint64_t kSeed = 0x63656E737573;  // any that the run's other hashes do not have
  const std::uint64_t hash = item_hash(name, kSeed);
  return {(hash >> 32) * cells >> 32, (hash & UINT32_MAX) * cells >> 32};
}

}  // namespace

std::optional<NameCensus> NameCensus::take(Reading& reading, double bar, std::size_t memory,
                                           const std::function<void()>& on_report_due) {
  const LazyArray<std::uint8_t> cells(std::min<std::size_t>(memory, UINT32_MAX));
  NameCensus census;
  const auto take_batch = [&] {
    const Batch& batch = reading.batch();
    for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
      if (batch.count_of(id) == 0) continue;
      Dictionary::Spelling spelling;
      const std::string_view name = reading.dictionary().name(id, spelling);
      const auto [first, second] = cells_of(name, cells.size());
      const double before = std::min(cells[first], cells[second]);
      // Rounded up, and then some, as the division may round down.
      const double units = std::floor(reading.reach(batch, id) / bar * kBar) + 1;
      const auto after = static_cast<std::uint8_t>(std::min(before + units, kBar));
      for (const std::size_t cell : {first, second}) cells[cell] = std::max(cells[cell], after);
      if (before == kBar || after < kBar) continue;
      ++census.names_;
      census.text_bytes_ += name.size();
    }
    reading.end_batch();
    reading.forget_names([](ItemId) { return true; });
  };
  const Reading::Ending ending = reading.read([&](Reading::Event event) {
    if (event == Reading::Event::kFull) take_batch();
    if (event == Reading::Event::kReportDue) on_report_due();
    return !is_time_up(reading.tools().doorbell, Grace::kNone);
  });
  if (ending != Reading::Ending::kWhole) return std::nullopt;
  take_batch();
  census.reaches_bar_.resize(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (cells[cell] == kBar) census.reaches_bar_[cell] = true;
  }
  return census;
}

bool NameCensus::may_reach_bar(std::string_view name) const {
  const auto [first, second] = cells_of(name, reaches_bar_.size());
  return reaches_bar_[first] && reaches_bar_[second];
}

}  // namespace crop::internal
