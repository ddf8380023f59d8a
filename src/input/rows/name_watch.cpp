#include "input/rows/name_watch.hpp"

#include <fmt/format.h>

#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kWatchSlots = 1 << 13;

std::size_t watch_slot_of(std::string_view item) {
  if (const auto number = canonical_number(item)) return *number % kWatchSlots;
  const auto byte = [&](std::size_t at) {
    return std::size_t{static_cast<std::uint8_t>(item[at])};
  };
  return (((item.size() * 31 + byte(0)) * 31 + byte(item.size() / 2)) * 31 +
          byte(item.size() - 1)) %
         kWatchSlots;
}

}  // namespace

void NameWatch::watch_for(const std::vector<std::string>& names) {
  unmet_by_slot_ = std::vector<std::atomic<std::uint32_t>>(names.empty() ? 0 : kWatchSlots);
  for (const std::string& name : names) {
    if (met_.try_emplace(name, false).second) ++unmet_by_slot_[watch_slot_of(name)];
  }
  unmet_ = met_.size();
}

void NameWatch::look_at(std::span<const std::string_view> items) {
  for (const std::string_view item : items) {
    if (unmet_by_slot_[watch_slot_of(item)] > 0) meet(item);
  }
}

void NameWatch::look_at(std::span<const std::uint32_t> numbers) {
  for (const std::uint32_t number : numbers) {
    if (unmet_by_slot_[number % kWatchSlots] > 0) meet(fmt::format_int(number).c_str());
  }
}

void NameWatch::meet(std::string_view item) {
  const auto found = met_.find(item);
  if (found == met_.end() || found->second || found->second.exchange(true)) return;
  --unmet_by_slot_[watch_slot_of(item)];
  --unmet_;
}

void NameWatch::report(NoteBox& notes, const std::string& input) {
  const std::size_t count = unmet_.exchange(0);
  for (const auto& [name, was_met] : met_) {
    if (count == 0 || was_met) continue;
    return notes.inform(
        "unmet names",
        fmt::format(
            "{}: no item is named {}{}", input, excerpt(name),
            count > 1 ? fmt::format(", nor as {} more of the names given", count - 1) : ""));
  }
}

}  // namespace crop::internal
