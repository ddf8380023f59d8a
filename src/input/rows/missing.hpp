// The cells that stand for no value.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace crop::internal {

// No item is called so.
inline constexpr auto kSurelyMissing =
    std::to_array<std::string_view>({"NaN", "nan", "NULL", "\\N", "#N/A", "<NA>"});
// An item may be: NA is also Namibia.
inline constexpr auto kPerhapsMissing =
    std::to_array<std::string_view>({"NA", "N/A", "None", "null", "?"});

class MissingValues {
 public:
  enum class Verdict : std::uint8_t { kValue, kMissing, kDoubtful };

  MissingValues() = default;
  explicit MissingValues(const std::vector<std::string>& spellings);
  // kSurelyMissing and `also` are missing, and the rest of kPerhapsMissing are doubtful.
  static MissingValues usual(const std::vector<std::string_view>& also = {});
  static MissingValues all() { return usual({kPerhapsMissing.begin(), kPerhapsMissing.end()}); }

  bool is_empty() const { return spellings_.empty(); }
  bool may_have_numbers() const {
    return std::ranges::any_of(std::string_view("-0123456789"),
                               [&](std::uint8_t first) { return sizes_[first] != 0; });
  }
  // One load, for the hot paths. The first byte must be readable, even of an empty cell.
  bool may_have(std::string_view cell) const {
    return (sizes_[static_cast<std::uint8_t>(*cell.data())] & size_bit(cell)) != 0;
  }
  Verdict judge(std::string_view cell) const {
    return !cell.empty() && may_have(cell) ? look_up(cell) : Verdict::kValue;
  }
  bool has(std::string_view cell) const { return judge(cell) == Verdict::kMissing; }

 private:
  static unsigned size_bit(std::string_view cell) {
    return 1U << std::min<std::size_t>(cell.size(), 7);
  }
  void add(std::string_view spelling, Verdict verdict);
  Verdict look_up(std::string_view cell) const;

  std::vector<std::pair<std::string, Verdict>> spellings_;  // the first match counts
  std::array<std::uint8_t, 256> sizes_{};                   // by first byte
};

}  // namespace crop::internal
