// Messages on standard error: one line each, safe for a terminal whatever names they quote.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/advice.hpp"
#include "items/basket_source.hpp"

namespace crop::internal {

enum class Verbosity { kQuiet, kNormal, kVerbose };

void set_verbosity(Verbosity verbosity);

void log_error(std::string_view text);
// One command ends the line. Several have a line each, to be copied from there.
void log_question(const AdvisedError& error);
void log_warning(std::string_view text);
void log_info(std::string_view text);
void log_detail(std::string_view text);
// What --stats asks for, which -q does not hide.
void log_requested(std::string_view text);
void log_notes(const std::vector<Note>& notes);

// Shows a line on the terminal until the next call or message. May be called from any thread.
void show_status(std::string_view line);

// Each purpose on a line, and its command on the next.
std::string as_lines(const std::vector<Advice>& advice);

// 1,234,567
std::string with_commas(std::uint64_t number);
// "1 basket", "2 baskets"
std::string counted(std::uint64_t number, std::string_view one, std::string_view many);

}  // namespace crop::internal
