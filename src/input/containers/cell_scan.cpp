#include "input/containers/cell_scan.hpp"

#include <utility>

#include "base/simd.hpp"
#include "input/text/lines.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "input/containers/cell_scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "input/text/block_bits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace crop::internal::HWY_NAMESPACE {

// Bit i of the result is the parity of bits 0 to i.
HWY_INLINE std::uint64_t running_parity(std::uint64_t bits) {
  for (std::size_t shift = 1; shift < kBlock; shift *= 2) bits ^= bits << shift;
  return bits;
}

// The separators outside quotes, for one block after another.
class Separators {
 public:
  struct Bits {
    std::uint64_t cell_ends;
    std::uint64_t row_ends;
  };

  Separators(const Dialect& dialect)
      : dialect_(dialect),
        delimiter_(dialect.separator.back()),
        quote_(dialect.quote),
        is_unusual_(dialect.separator.size() > 1 || dialect.has_backslashes || dialect.quote == 0) {
  }

  bool has_quoted_line_ends() const { return quoted_line_ends_ != 0; }

  HWY_INLINE Bits in_block(const char* block, std::size_t left) {
    const std::uint64_t valid = bits_in_text(left);
    const std::uint64_t line_ends = bits_of(block, LineEnds());
    std::uint64_t delimiters = bits_of(block, Equals{delimiter_});
    std::uint64_t quotes = bits_of(block, Equals{quote_}) & valid;
    if (is_unusual_) [[unlikely]] {
      delimiters = whole_delimiters(block, delimiters & valid);
      quotes &= quote_ == 0 ? 0 : ~escaped(block);
    }
    const std::uint64_t after_separators = following(delimiters | line_ends, separator_carry_);
    if (delimiter_ == ' ') delimiters &= ~after_separators;

    const std::uint64_t outside = ~quoted(block, quotes, after_separators) & valid;
    quoted_line_ends_ |= line_ends & ~outside & valid;
    return {(delimiters | line_ends) & outside, line_ends & outside};
  }

 private:
  // Rows are cut before the text is decoded, when a sign of Windows-1252 is still one byte.
  std::uint64_t whole_delimiters(const char* block, std::uint64_t last_bytes) const {
    const std::string_view separator = dialect_.separator;
    std::uint64_t found = last_bytes;
    for (; last_bytes != 0; last_bytes &= last_bytes - 1) {
      const char* const end = block + lowest_bit(last_bytes) + 1;
      const bool is_alone = (end[-2] & 0x80) == 0;
      if (!is_alone && std::string_view(end - separator.size(), end) != separator)
        found ^= last_bytes & -last_bytes;
    }
    return found;
  }

  HWY_INLINE std::uint64_t escaped(const char* block) {
    if (!dialect_.has_backslashes) return 0;
    std::uint64_t found = std::exchange(escape_carry_, 0);
    for (std::uint64_t rest = bits_of(block, Equals{'\\'}) & ~found; rest != 0;) {
      const std::uint64_t backslash = rest & -rest;
      found |= backslash << 1;
      escape_carry_ = backslash >> (kBlock - 1);
      rest &= ~(backslash | found);
    }
    return found;
  }

  // Parity is right until a quote would open in the middle of a cell. That one is text: drop it
  // and count again.
  HWY_INLINE std::uint64_t quoted(const char* block, std::uint64_t quotes, std::uint64_t may_open) {
    may_open |= quote_carry_;
    std::uint64_t inside = inside_carry_;
    while (quotes != 0) {
      const std::uint64_t parity = running_parity(quotes) ^ inside_carry_;
      const std::uint64_t doubtful = quotes & parity & ~(may_open | quotes << 1);
      if (doubtful == 0) {
        inside = parity;
        break;
      }
      const std::size_t at = lowest_bit(doubtful);
      if (starts_cell(block + at)) {
        may_open |= std::uint64_t{1} << at;
      } else {
        quotes &= ~(std::uint64_t{1} << at);
      }
    }
    quote_carry_ = quotes >> (kBlock - 1);
    inside_carry_ = 0 - (inside >> (kBlock - 1));
    return inside;
  }

  bool starts_cell(const char* position) const {
    for (;; --position) {
      if (position[-1] == delimiter_ || is_line_end(position[-1])) return true;
      if (!is_space(position[-1])) return false;
    }
  }

  const Dialect& dialect_;

  char delimiter_;
  char quote_;
  bool is_unusual_;
  std::uint64_t escape_carry_ = 0;
  std::uint64_t quoted_line_ends_ = 0;
  std::uint64_t separator_carry_ = 1;
  std::uint64_t quote_carry_ = 0;
  std::uint64_t inside_carry_ = 0;  // all ones or none
};

void find_cells(std::string_view text, const Dialect& dialect, CellScan& scan) {
  constexpr std::size_t kBatchBytes = 2048;
  constexpr std::size_t kRoom = 2 * kBlock;  // for one block's entries, and the rubbish after them
  scan.row_ends.resize(kBatchBytes + kRoom);
  Separators separators(dialect);
  std::size_t cells = 0;
  std::uint32_t* next_row = scan.row_ends.data();
  for (std::size_t at = 0; at < text.size(); at += kBlock) {
    if (at >= kBatchBytes && next_row != scan.row_ends.data()) break;
    if (cells + kRoom > scan.cell_ends.size()) scan.cell_ends.resize(2 * (cells + kRoom));
    const auto [cell_ends, row_ends] = separators.in_block(text.data() + at, text.size() - at);
    next_row = append_for_bits<4, 4>(row_ends, next_row, EntriesThrough{cell_ends, cells});
    std::uint32_t* const first = scan.cell_ends.data() + 1;
    cells = append_for_bits<12, 8>(cell_ends, first + cells, Offset{at}) - first;
  }
  scan.has_quoted_line_ends = separators.has_quoted_line_ends();
  scan.row_count = next_row - scan.row_ends.data();
  if (scan.row_count > 0) scan.cell_ends[0] = UINT32_MAX;
}

std::size_t find_last_end(std::string_view text, const Dialect& dialect, bool of_row) {
  Separators separators(dialect);
  std::size_t size = 0;
  for (std::size_t at = 0; at < text.size(); at += kBlock) {
    const auto [cell_ends, row_ends] = separators.in_block(text.data() + at, text.size() - at);
    const std::uint64_t ends = of_row ? row_ends : cell_ends;
    const std::size_t end = at + kBlock - hwy::Num0BitsAboveMS1Bit_Nonzero64(ends | 1);
    size = ends != 0 ? end : size;
  }
  return size;
}

}  // namespace crop::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crop::internal {

void scan_cells(std::string_view text, const Dialect& dialect, CellScan& scan) {
  CROP_SIMD_DISPATCH(find_cells)(text, dialect, scan);
}

std::size_t size_of_whole_rows(std::string_view text, const Dialect& dialect) {
  return CROP_SIMD_DISPATCH(find_last_end)(text, dialect, true);
}

std::size_t size_of_whole_cells(std::string_view text, const Dialect& dialect) {
  return CROP_SIMD_DISPATCH(find_last_end)(text, dialect, false);
}

}  // namespace crop::internal
#endif
