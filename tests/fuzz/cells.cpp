// Times and conditions. A case is a cell, a --where and perhaps a --time-format, a line each.
#include "fuzz/fuzzing.hpp"
#include "input/rows/condition.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

// Another mark in the date takes a spelling off the fast path, and to the library.
void check_spelling(const Time& time) {
  constexpr std::size_t kYearDigits = 4;
  std::string text = spelled_time(time, time.kind == Time::Kind::kSpan);
  const bool has_date = time.kind != Time::Kind::kSpan;
  if (text.size() > 40 || (has_date && (text[kYearDigits] != '-' || !is_digit(text[0])))) return;
  if (!has_date && (time.offset || std::abs(time.seconds) > 9999 * kSecondsInDay)) return;
  for (int round = 0; round < (has_date ? 2 : 1); ++round) {
    const TimeReadings again = TimeFormat().read(text);
    require(again.orders.all() && again.in(kDayFirst).clock() == time.clock(),
            "a time reads back as it is spelled");
    if (has_date) text[kYearDigits] = text[kYearDigits + 3] = '/';
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string_view rest = as_text(data, size);
  if (utf8_prefix(rest) < size || rest.find('\0') != std::string_view::npos) return 0;
  const Cell cell{trim(take_line(rest))};
  const std::string_view where = take_line(rest);
  try {
    Scale scale{.format = rest.empty() ? TimeFormat() : TimeFormat(rest)};
    resembles_time(cell.text);
    if (const TimeReadings times = scale.format.read(cell.text); times.orders.any())
      check_spelling(times.in(kDayFirst));
    scale.learn(cell);
    Condition(where).test(cell, scale, MissingValues::usual());
  } catch (const UsageError&) {
    return 0;
  } catch (const RowError& error) {
    require_name(error.what());
  }
  return 0;
}

}  // namespace crop::internal
