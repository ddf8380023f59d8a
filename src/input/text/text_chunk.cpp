#include "input/text/text_chunk.hpp"

#include <fmt/format.h>

#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "input/bytes/guess_encoding.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

void TextChunk::reserve(std::size_t size) {
  if (kMargin + size <= buffer_.size()) return;
  LazyArray<char> grown(kMargin + size);
  std::memset(grown.data(), '\n', kMargin);
  if (size_ > 0) std::memcpy(grown.data() + kMargin, data(), size_);
  buffer_ = std::move(grown);
}

void TextChunk::decode() {
  if (survey_.has_nul && origin_->bad_rows != BadRows::kSkip) {
    fail(data() + text().find('\0'),
         "a NUL byte: this is binary data, or text that needs --encoding");
  }
  if (!survey_.has_non_ascii && !survey_.has_nul) return;
  const auto has = [&](std::string_view part) {
    return memmem(data(), size_, part.data(), part.size()) != nullptr;
  };
  if (survey_.has_nul || has(kUtf8Mark) || has(kNoBreakSpace) || utf8_prefix(text()) < size_) {
    convert_lines();
  } else {
    origin_->saw_utf8 = true;
  }
  const std::uint64_t line = origin_->windows_1252_line;
  if (line == 0) return;
  origin_->notes->inform(
      "code page",
      file_name() + ": not UTF-8, so read as Windows-1252; --encoding names another code page");
  if (origin_->saw_utf8) {
    origin_->notes->warn("mixed encodings",
                         fmt::format("{}:{}: this line is not UTF-8, though others are; if names "
                                     "look wrong, mend the file",
                                     file_name(), line),
                         "or to read all of it as Windows-1252", {"--encoding", "cp1252"});
  }
}

// Each line is judged alone, so the result depends neither on where chunks end nor on their order.
void TextChunk::convert_lines() {
  std::string utf8;
  utf8.reserve(size_ + size_ / 8);
  for (std::string_view rest = text(); !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (origin_->bad_rows != BadRows::kSkip || !skips_line(line, utf8.size()))
      append_decoded(line, utf8);
    utf8.push_back('\n');
  }
  size_ = 0;
  reserve(utf8.size());
  size_ = utf8.copy(data(), utf8.size());
}

bool TextChunk::skips_line(std::string_view line, std::size_t place) const {
  std::string decoded;
  const LineEncoding found = append_as_utf8(line, decoded);
  const bool has_nul = line.find('\0') != std::string_view::npos;
  const bool is_bad = has_nul || found == LineEncoding::kNeither ||
                      (found == LineEncoding::kWindows1252 && origin_->must_be_utf8);
  if (is_bad)
    findings_.add(Oddity::kBadRow, place, has_nul ? "a NUL byte" : "the line is not valid UTF-8");
  return is_bad;
}

void TextChunk::append_decoded(std::string_view line, std::string& utf8) const {
  const LineEncoding found = append_as_utf8(line, utf8);
  if (found == LineEncoding::kUtf8) origin_->saw_utf8 = true;
  if (found == LineEncoding::kUtf8 || found == LineEncoding::kAscii) return;
  if (origin_->must_be_utf8) {
    throw AdvisedError(
        located(line.data(),
                "the text is marked or named as UTF-8, but this line is not valid UTF-8"),
        {notes().adviser().through("to drop the bad bytes", "iconv -c -f utf-8 -t utf-8",
                                   file_name())});
  }
  if (found == LineEncoding::kNeither) {
    throw AdvisedError(
        located(
            line.data(),
            "neither UTF-8 nor Windows-1252: this is binary data, or text that needs --encoding"),
        {other_code_page(line)});
  }
  if (origin_->windows_1252_line == 0) origin_->windows_1252_line = line_of(line.data());
  constexpr std::string_view kTopic = "other script";
  if (looks_western(line) || origin_->notes->has(kTopic)) return;
  origin_->notes->warn(
      kTopic,
      advised(located(line.data(), "read as Windows-1252, but it looks like another code page"),
              other_code_page(line)));
}

Advice TextChunk::other_code_page(std::string_view line) const {
  constexpr std::size_t kEnough = 16 * kKiB;
  std::string guess = guess_encoding(text().substr(place_of(line), kEnough));
  if (guess.empty()) guess = looks_western(line) ? "cp850" : "cp1251";
  return notes().adviser().with("for " + guess + ", say", {"--encoding", guess});
}

std::uint64_t TextChunk::line_of(const char* position) const {
  return first_line_ + survey({data(), position}).line_ends;
}

std::string TextChunk::location_of(std::size_t place) const {
  Cursor cursor;
  return fmt::format("{}:{}", file_name(), line_name(place, cursor));
}

std::uint64_t TextChunk::row_number(std::size_t place, Cursor& cursor) const {
  if (table_rows_) return first_line_ + place;
  cursor = {place, cursor.lines + survey({data() + cursor.place, data() + place}).line_ends};
  return first_line_ + cursor.lines;
}

std::string TextChunk::line_name(std::size_t place, Cursor& cursor) const {
  if (table_rows_ || !origin_->has_locations)
    return fmt::format_int(row_number(place, cursor)).str();
  const char* position = data() + place;
  while (!is_line_end(position[-1])) --position;
  const std::string_view rest(position, text().end());
  return std::string(rest.substr(0, rest.find('\t')));
}

std::string TextChunk::located(const char* position, std::string_view remark) const {
  return fmt::format("{}: {}", location_of(position - data()), remark);
}

void TextChunk::fail(const char* position, std::string_view cause) const {
  fail_at(position - data(), cause);
}

void TextChunk::fail_at(std::size_t place, std::string_view cause) const {
  throw Error(fmt::format("{}: {}", location_of(place), cause));
}

void TextChunk::reject(std::size_t place, const RowError& error, std::vector<Advice> advice) const {
  if (origin_->bad_rows == BadRows::kSkip && !error.is_question)
    return findings_.add(Oddity::kBadRow, place, error.what());
  const Adviser& adviser = notes().adviser();
  std::ranges::copy(error.advice(adviser), std::back_inserter(advice));
  if (advice.empty() && origin_->bad_rows == BadRows::kFailWithAdvice)
    advice.push_back(adviser.with("to skip the rows that cannot be read", {"--skip-bad"}));
  if (advice.empty()) fail_at(place, error.what());
  throw AdvisedError(fmt::format("{}: {}", location_of(place), error.what()), std::move(advice));
}

std::size_t TextChunk::cells_to_hold(std::size_t count, std::size_t place, bool is_sample) const {
  if (count <= origin_->most_cells) return count;
  if (is_sample) return origin_->most_cells + 1;
  throw MemoryLimitError(
      fmt::format("{}: a row has more than {} cells, the most that this --memory allows; raise it",
                  location_of(place), origin_->most_cells));
}

TextChunk TextChunk::copy() const {
  TextChunk other;
  other.reserve(size_);
  other.size_ = text().copy(other.data(), size_);
  other.first_line_ = first_line_;
  other.survey_ = survey_;
  other.origin_ = origin_;
  other.table_rows_ = table_rows_;
  return other;
}

}  // namespace crop::internal
