#include "input/containers/workbook/shared_strings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/plain_bytes.hpp"
#include "input/rows/pieces.hpp"
#include "input/rows/row.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {

void RichText::start(std::string_view element) {
  is_in_reading_ |= element == "rPh";
  is_in_text_ = (element == "t" || element == "v") && !is_in_reading_;
}

void RichText::end(std::string_view element) {
  is_in_reading_ &= element != "rPh";
  is_in_text_ = false;
}

void RichText::text(std::string_view part) {
  constexpr std::size_t kLongest = 256 * kKiB;  // Excel stops at 32,767 characters
  if (is_in_text_) text_ += part;
  if (text_.size() > kLongest)
    throw RowError(fmt::format("a cell is longer than {} bytes", kLongest));
}

std::string RichText::take() {
  constexpr std::size_t kEscapeSize = 7;
  std::string plain;
  std::string_view rest = text_;
  for (std::size_t at = 0; (at = rest.find("_x")) != std::string_view::npos;) {
    plain += rest.substr(0, at);
    rest.remove_prefix(at);
    std::string character;
    if (rest.size() >= kEscapeSize && rest[kEscapeSize - 1] == '_') {
      append_unquoted(fmt::format("'\\u{}'", rest.substr(2, 4)), character);
    }
    const bool is_escape = !character.empty() && character.size() <= 3;
    plain += is_escape ? character : "_";
    rest.remove_prefix(is_escape ? kEscapeSize : 1);
  }
  plain += rest;
  text_.clear();
  return plain;
}

void SpillingBytes::append(std::string_view bytes) {
  constexpr std::size_t kWriteBytes = 32 * kKiB;
  const std::size_t held =
      size_ < memory_.size() ? bytes.copy(&memory_[size_], memory_.size() - size_) : 0;
  size_ += bytes.size();
  unwritten_ += bytes.substr(held);
  if (unwritten_.size() >= kWriteBytes) flush();
}

void SpillingBytes::flush() {
  if (!file_.is_open()) file_ = File::temporary();
  file_.write(unwritten_);
  unwritten_.clear();
}

void SpillingBytes::read(std::uint64_t offset, char* to, std::size_t size) {
  const std::size_t held =
      offset < memory_.size() ? std::min<std::size_t>(size, memory_.size() - offset) : 0;
  if (held > 0) std::copy_n(&memory_[offset], held, to);
  if (held == size) return;
  if (!unwritten_.empty()) flush();
  file_.read_back(to + held, size - held, offset + held - memory_.size());
}

SharedStrings::SharedStrings(std::size_t memory) : texts_(memory / 4 * 3), ends_(memory / 4) {
  mark_end();
}

void SharedStrings::start(std::string_view element, const XmlAttributes& /*attributes*/) {
  current_.start(element);
}

void SharedStrings::end(std::string_view element) {
  current_.end(element);
  if (element != "si") return;
  texts_.append(current_.take());
  mark_end();
}

void SharedStrings::mark_end() {
  const std::uint64_t end = texts_.size();
  ends_.append(bytes_of_value(end));
}

std::string_view SharedStrings::at(std::string_view index) {
  std::array<std::uint64_t, 2> range{};
  const std::uint64_t count = ends_.size() / sizeof range[0] - 1;
  const std::uint64_t number = canonical_number(index).value_or(count);
  if (number >= count) {
    throw RowError(
        fmt::format("a cell refers to text {}, but there are {}", excerpt(index), count));
  }
  ends_.read(number * sizeof range[0], reinterpret_cast<char*>(range.data()), sizeof range);
  found_.resize(range[1] - range[0]);
  texts_.read(range[0], found_.data(), found_.size());
  return found_;
}

}  // namespace crop::internal
