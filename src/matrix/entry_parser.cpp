#include "matrix/entry_parser.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <string>

#include "base/bounds.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

std::string_view without_plus(std::string_view number) {
  return number.substr(number.starts_with('+') && !number.starts_with("+-") ? 1 : 0);
}

// Fortran writes 2.5D+01, and drops the letter from an exponent of three digits: 0.25+102.
std::string with_plain_exponent(std::string_view number) {
  std::string plain(number);
  const std::size_t mark = plain.find_first_of("eEdDqQ+-", 1);
  if (mark == std::string::npos) return plain;
  if (plain[mark] != '+' && plain[mark] != '-') {
    plain[mark] = 'e';
  } else if (plain.size() == mark + 4 && plain.find('.') < mark) {
    plain.insert(mark, 1, 'e');
  }
  return plain;
}

// Walks a chunk. Each kind of number has a quick way for its usual spelling, and a careful one.
class Scanner {
 public:
  explicit Scanner(const TextChunk& chunk)
      : chunk_(chunk), at_(chunk.data()), end_(at_ + chunk.text().size()) {}

  const char* position() const { return at_; }

  // Moves on to the start of an entry. False if there is none.
  bool find_entry() {
    for (; at_ < end_; ++at_) {
      if (*at_ == '%') skip_line();
      if (!is_space(*at_)) return true;
    }
    return false;
  }
  void skip_line() {
    while (!is_line_end(*at_)) ++at_;
  }
  void end_entry(const MatrixHeader& header) {
    skip_blanks();
    if (!is_line_end(*at_) && *at_ != '%') fail_on_surplus(header);
    if (*at_ != '%') ++at_;
  }

  std::uint64_t index(const char* what, std::uint64_t last) {
    const std::int64_t index = integer(what);
    if (static_cast<std::uint64_t>(index) - 1 >= last) fail_on_index(what, index, last);
    return index;
  }

  std::int64_t integer(const char* what) {
    skip_blanks();
    const bool negative = *at_ == '-';
    const char* digits = at_ + static_cast<int>(negative);
    const auto [value, count] = leading_digits(digits);
    if (count == 0 || !is_space(digits[count])) [[unlikely]] {
      return careful_integer(what);
    }
    at_ = digits + count;
    return negative ? -static_cast<std::int64_t>(value) : static_cast<std::int64_t>(value);
  }

  double real() {
    skip_blanks();
    double real = 0;
    const auto [after, error] = fast_float::from_chars(at_, end_, real);
    const bool is_usual = std::isnormal(real) || (after == at_ + 1 && *at_ == '0');
    if (error != std::errc() || !is_usual || !is_space(*after)) [[unlikely]] {
      return careful_real(take("value"), "value");
    }
    at_ = after;
    return real;
  }

  [[noreturn]] void fail(std::string_view cause) const { chunk_.fail(at_, cause); }

 private:
  void skip_blanks() {
    while (*at_ == ' ' || *at_ == '\t') ++at_;
  }

  std::string_view take(const char* what) {
    const char* begin = at_;
    while (!is_space(*at_)) ++at_;
    if (at_ == begin) fail(fmt::format("the entry has no {}", what));
    return {begin, at_};
  }

  [[gnu::noinline]] std::int64_t careful_integer(const char* what) {
    const std::string_view word = take(what);
    const std::string_view number = without_plus(word);
    std::int64_t integer = 0;
    const auto [after, error] = std::from_chars(number.begin(), number.end(), integer);
    if (after == number.end() && !number.empty()) {
      if (error == std::errc() && integer != INT64_MIN) return integer;
      fail_on_word(what, word, "is beyond the range of a 64-bit integer");
    }
    const double real = careful_real(word, what);  // some programs write 3 as 3.000000e+00
    if (real != std::trunc(real)) fail_on_word(what, word, "is not an integer");
    if (std::abs(real) >= kExactIntegerLimit) {
      fail_on_word(what, word, "is too large for an integer that is written as a real");
    }
    return static_cast<std::int64_t>(real);
  }

  [[gnu::noinline]] double careful_real(std::string_view word, const char* what) const {
    const std::string plain = with_plain_exponent(without_plus(word));
    const char* end = plain.data() + plain.size();
    double real = std::nan("");
    if (fast_float::from_chars(plain.data(), end, real).ptr != end || std::isnan(real)) {
      fail_on_word(what, word, "is not a number");
    }
    const bool has_vanished = real == 0 && plain.find_first_of("123456789") < plain.find('e');
    if (std::isinf(real) || has_vanished) {
      fail_on_word(what, word, "is beyond the range of a double");
    }
    return real;
  }

  [[noreturn]] void fail_on_word(const char* what, std::string_view word,
                                 std::string_view fault) const {
    fail(fmt::format("the {} {} {}", what, excerpt(word), fault));
  }
  [[noreturn]] void fail_on_index(const char* what, std::int64_t index, std::uint64_t last) const {
    fail(fmt::format("{0} {1} is out of range: the size line declares {0}s 1 to {2}", what, index,
                     last));
  }
  [[noreturn]] void fail_on_surplus(const MatrixHeader& header) {
    const char* form = header.field == Field::kPattern ? "ROW COLUMN" : "ROW COLUMN VALUE";
    fail(fmt::format("{} follows the entry; the banner says {}, so a line is \"{}\"",
                     excerpt(take("end")), header.kind,
                     header.storage == Storage::kArray ? "VALUE" : form));
  }

  const TextChunk& chunk_;
  const char* at_;
  const char* end_;
};

}  // namespace

std::size_t parse_entries(const TextChunk& chunk, const MatrixHeader& header, Entry* entries) {
  const bool has_indices = header.storage == Storage::kCoordinate;
  const bool is_skew = has_indices && header.symmetry == Symmetry::kSkewSymmetric;
  std::size_t count = 0;
  for (Scanner scanner(chunk); scanner.find_entry(); scanner.end_entry(header)) {
    Entry entry{0, 0, 1};
    if (has_indices) {
      entry.position = scanner.index("row", header.rows);
      entry.vector = scanner.index("column", header.columns);
    }
    if (header.field == Field::kReal) entry.value = value_of(scanner.real());
    if (header.field == Field::kInteger) entry.value = scanner.integer("value");
    if (is_skew && entry.position == entry.vector && entry.value != 0) {
      scanner.fail("a skew-symmetric matrix has only zeros on its diagonal");
    }
    entries[count++] = entry;
  }
  return count;
}

const char* find_entry(const TextChunk& chunk, std::size_t index) {
  Scanner scanner(chunk);
  for (; scanner.find_entry() && index > 0; --index) scanner.skip_line();
  return scanner.position();
}

}  // namespace crop::internal
