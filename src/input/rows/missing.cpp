#include "input/rows/missing.hpp"

namespace crop::internal {

MissingValues::MissingValues(const std::vector<std::string>& spellings) {
  for (const std::string& spelling : spellings) add(spelling, Verdict::kMissing);
}

MissingValues MissingValues::usual(const std::vector<std::string_view>& also) {
  MissingValues values;
  for (const std::string_view spelling : kSurelyMissing) values.add(spelling, Verdict::kMissing);
  for (const std::string_view spelling : also) values.add(spelling, Verdict::kMissing);
  for (const std::string_view spelling : kPerhapsMissing) values.add(spelling, Verdict::kDoubtful);
  return values;
}

void MissingValues::add(std::string_view spelling, Verdict verdict) {
  if (spelling.empty()) return;
  spellings_.emplace_back(spelling, verdict);
  sizes_[static_cast<std::uint8_t>(spelling.front())] |= size_bit(spelling);
}

MissingValues::Verdict MissingValues::look_up(std::string_view cell) const {
  for (const auto& [spelling, verdict] : spellings_) {
    if (spelling == cell) return verdict;
  }
  return Verdict::kValue;
}

}  // namespace crop::internal
