#include "input/rows/time_text.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <ctime>
#include <random>

#include "base/error.hpp"

namespace crop::internal {
namespace {

// Each different reading, in the order of DateOrder.
std::string readings_of(std::string_view text, const TimeFormat& format = {}) {
  const TimeReadings readings = format.read(text);
  std::string all;
  for (std::size_t order = 0; order < kDateOrderCount; ++order) {
    if (!readings.orders[order]) continue;
    const Time& time = readings.times[order];
    const std::string one = spelled_time(time, time.kind == Time::Kind::kSpan);
    if (!all.ends_with(one)) all += (all.empty() ? "" : " or ") + one;
  }
  return all;
}

TEST(Times, TheUsualFormsAreRead) {
  for (const auto& [text, meaning] : std::initializer_list<std::pair<const char*, const char*>>{
           {"2024-02-29", "2024-02-29"},
           {"2024/3/1 9:05", "2024-03-01 09:05:00"},
           {"2024-03-01T10:00:00.250Z", "2024-03-01 10:00:00.250000+00:00"},
           {"2024-03-01 10:00:00,123456789", "2024-03-01 10:00:00.123456789"},
           {"2024-10-27T02:50:00+02:00[Europe/Berlin]", "2024-10-27 02:50:00+02:00"},
           {"2024-03-01 10:00:00-05", "2024-03-01 10:00:00-05:00"},
           {"2024-03-01 10:00:00 +0530", "2024-03-01 10:00:00+05:30"},
           {"2024-03-01 10:00:00 UTC", "2024-03-01 10:00:00+00:00"},
           {"2024-03-01 24:00", "2024-03-02"},
           {"20240301T093000Z", "2024-03-01 09:30:00+00:00"},
           {"9999-12-31 23:59:59", "9999-12-31 23:59:59"},
           {"13.3.10 10:30", "2010-03-13 10:30:00"},
           {"3/13/99 12:05 AM", "1999-03-13 00:05:00"},
           {"01/02/2024", "2024-02-01 or 2024-01-02"},
           {"01-02-03", "2003-02-01 or 2003-01-02 or 2001-02-03"},
           {"31-Jan-24", "2024-01-31"},
           {"01JAN2024:09:30:00", "2024-01-01 09:30:00"},
           {"September 5th, 2024 at 6:30 p.m.", "2024-09-05 18:30:00"},
           {"Sept 5, 2024 6pm", "2024-09-05 18:00:00"},
           {"Mar 2024", "2024-03-01"},
           {"Wed, 10 Jan 2024 09:00:00 GMT", "2024-01-10 09:00:00+00:00"},
           {"Wed Oct 10 20:19:24 +0000 2018", "2018-10-10 20:19:24+00:00"},
           {"Wed Jan 10 09:00:00 EST 2024", "2024-01-10 09:00:00-05:00"},
           {"Wed Jan 10 2024 09:00:00 GMT+0100 (CET)", "2024-01-10 09:00:00+01:00"},
           {"10/Oct/2000:13:55:36 -0700", "2000-10-10 13:55:36-07:00"},
           {"9:00", "9:00:00"},
           {"12:30 pm", "12:30:00"},
           {"-0:00:30", "-1 day, 23:59:30"},
           {"6PM", "18:00:00"},
           {"25:10:00.5", "1 day, 1:10:00.500000"},
           {"2 days 00:00:30", "2 days, 0:00:30"},
           {"-1 day, 23:59:30", "-1 day, 23:59:30"}}) {
    EXPECT_EQ(readings_of(text), meaning) << text;
  }
}

TEST(Times, OtherTextIsNone) {
  for (const char* text : {"",
                           "tea",
                           "May",
                           "2024",
                           "20240301",
                           "1.5",
                           "1.2.3",
                           "10.0.0.1",
                           "1,2,2024",
                           "1 2 2024",
                           "2023-02-29",
                           "2024-13-01",
                           "2024-03-01 25:00",
                           "2024-03-01 10:60:00",
                           "13:00 pm",
                           "9:5",
                           "2024-03-01 7",
                           "1/2-2024",
                           "5m",
                           "3 A",
                           "10p",
                           "555-12-1234",
                           "size:12",
                           "March 5"}) {
    EXPECT_FALSE(is_time(text)) << text;
  }
}

TEST(Times, WhatWasMeantForOneIsToldFromOtherText) {
  for (const char* text : {"Jan  5 10:00:00", "Mar-24", "3. März 2024", "03/2024", "31/02/2024",
                           "2024年3月1日", "Mi 3 Okt 2024 9:00"})
    EXPECT_TRUE(resembles_time(text)) << text;
  for (const char* text : {"May", "step 2", "2024-03", "2024-W09", "1.2.3", "A-1001",
                           "2024年03月01日", "a1b2-9f00-41c3"})
    EXPECT_FALSE(resembles_time(text)) << text;
}

TEST(Times, AFormatSaysHowTheyAreWritten) {
  for (const auto& [format, text, meaning] : std::initializer_list<std::array<const char*, 3>>{
           {"s", "1700000000.25", "2023-11-14 22:13:20.250000+00:00"},
           {"ms", "-1", "1969-12-31 23:59:59.999000+00:00"},
           {"us", "1700000000000001", "2023-11-14 22:13:20.000001+00:00"},
           {"s", "soon", ""},
           {"%Y%m%d", "20240301", "2024-03-01"},
           {"%y/%m/%d", "24/03/01", "2024-03-01"},
           {"%d/%m/%Y", "01/02/2024 9:00", "2024-02-01 09:00:00"},
           {"%m/%d/%Y", "13/02/2024", ""},
           {"%Hh%M", "9h05", "9:05:00"},
           {"%d.%m.%Y um %H.%M.%S.%f %z", "1.2.2024 um 9.05.01.5 +01:00",
            "2024-02-01 09:05:01.500000+01:00"}}) {
    EXPECT_EQ(readings_of(text, TimeFormat(format)), meaning) << format;
  }
  for (const char* format : {"", "seconds", "%j", "%"})
    EXPECT_THROW(TimeFormat{format}, UsageError) << format;
}

TEST(Times, TheyAgreeWithTheCLibrary) {
  std::mt19937_64 dice(1);
  for (int round = 0; round < 2000; ++round) {
    const auto seconds = static_cast<std::time_t>(dice() % 8'000'000'000) - 2'000'000'000;
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    for (const char* pattern :
         {"%Y-%m-%d %H:%M:%S", "%Y/%m/%d %T +0000", "%d.%m.%Y %T", "%a, %B %d, %Y %I:%M:%S %p"}) {
      std::array<char, 64> text{};
      std::strftime(text.data(), text.size(), pattern, &parts);
      const TimeReadings readings = TimeFormat().read(text.data());
      ASSERT_TRUE(readings.orders[kDayFirst]) << text.data();
      ASSERT_EQ(readings.times[kDayFirst].instant().first, seconds) << text.data();
    }
  }
}

TEST(Times, AZoneKnowsItsChangesOfTheClocks) {
  constexpr std::int64_t kEndOfSummer2024 = 1'729'990'800;
  EXPECT_EQ(zone_named("Europe/Berlin")(kEndOfSummer2024 - 1), 7200);
  EXPECT_EQ(zone_named("Europe/Berlin")(kEndOfSummer2024), 3600);
  EXPECT_EQ(zone_named("-03:30")(0), -12600);
  EXPECT_FALSE(zone_named("Atlantis/Harbour"));
}

}  // namespace
}  // namespace crop::internal
