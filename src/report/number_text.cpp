#include "report/number_text.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "base/bounds.hpp"

namespace crop::internal {
namespace {

template <class... Arguments>
void append_chars(std::string& out, Arguments... arguments) {
  std::array<char, 328> text;  // any double in plain digits
  const char* end = std::to_chars(text.data(), text.data() + text.size(), arguments...).ptr;
  out.append(text.data(), static_cast<std::size_t>(end - text.data()));
}

}  // namespace

void append_number(double number, NumberStyle style, std::string& out) {
  const bool small = std::abs(number) <= kExactIntegerLimit;
  if (style == NumberStyle::kRounded) {
    constexpr double kLeastFixed = 1e-4;
    if (number != 0 && std::abs(number) < kLeastFixed) {
      append_chars(out, number, std::chars_format::scientific, 2);
    } else {
      append_chars(out, number, std::chars_format::fixed, 6);
    }
  } else if (small && static_cast<double>(static_cast<std::int64_t>(number)) == number) {
    append_chars(out, static_cast<std::int64_t>(number));
  } else if (style == NumberStyle::kInteger && !small) {
    append_chars(out, number, std::chars_format::fixed);
  } else {
    append_chars(out, number);
  }
}

void append_integer(std::uint64_t number, std::string& out) { append_chars(out, number); }

}  // namespace crop::internal
