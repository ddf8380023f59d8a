#include "matrix/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <utility>

#include "base/ascii.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::string_view kBannerExample = "%%MatrixMarket matrix coordinate real general";

template <class Meaning>
Meaning look_up(const TextChunk& line, std::string_view word, std::string_view what,
                std::initializer_list<std::pair<std::string_view, Meaning>> known) {
  std::string names;
  for (const auto& [name, meaning] : known) {
    if (word == name) return meaning;
    names += (names.empty() ? "" : ", ") + std::string(name);
  }
  line.fail(line.data(), fmt::format("the banner's {} is {}; crop reads {}", what,
                                     word.empty() ? "missing" : excerpt(word), names));
}

std::uint64_t count_in(const TextChunk& line, std::string_view word, std::string_view what,
                       std::uint64_t limit) {
  std::uint64_t count = 0;
  if (std::from_chars(word.begin(), word.end(), count).ec != std::errc() || count > limit) {
    line.fail(line.data(),
              fmt::format("{} {} are more than the limit of {}", excerpt(word), what, limit));
  }
  return count;
}

// An array lists every cell, or those of the lower triangle.
__uint128_t cells_listed(const MatrixHeader& header) {
  const __uint128_t all = __uint128_t{header.rows} * header.columns;
  if (header.symmetry == Symmetry::kGeneral) return all;
  return (header.symmetry == Symmetry::kSymmetric ? all + header.rows : all - header.rows) / 2;
}

}  // namespace

void HeaderParser::take(const TextChunk& line) {
  const std::string_view text = trim(line.text());
  if (text.empty()) return;
  if (!has_banner()) {
    take_banner(line);
  } else if (!text.starts_with('%')) {
    take_size(line);
  }
}

void HeaderParser::take_banner(const TextChunk& line) {
  const std::string banner = lower_case(trim(line.text()));
  std::string_view rest = banner;
  rest.remove_prefix(std::min(rest.find_first_not_of('%'), rest.size()));
  if (!banner.starts_with('%') || take_word(rest) != "matrixmarket") {
    line.fail(line.data(),
              fmt::format("not a Matrix Market file, which starts like \"{}\"", kBannerExample));
  }
  look_up<bool>(line, take_word(rest), "object", {{"matrix", true}});
  header_.storage =
      look_up<Storage>(line, take_word(rest), "format",
                       {{"coordinate", Storage::kCoordinate}, {"array", Storage::kArray}});
  const std::string_view field = take_word(rest);
  header_.field = look_up<Field>(line, field, "field",
                                 {{"real", Field::kReal},
                                  {"double", Field::kReal},
                                  {"integer", Field::kInteger},
                                  {"unsigned-integer", Field::kInteger},
                                  {"pattern", Field::kPattern}});
  const std::string_view symmetry = take_word(rest);
  header_.symmetry = look_up<Symmetry>(line, symmetry, "symmetry",
                                       {{"general", Symmetry::kGeneral},
                                        {"symmetric", Symmetry::kSymmetric},
                                        {"skew-symmetric", Symmetry::kSkewSymmetric},
                                        {"hermitian", Symmetry::kSymmetric}});
  if (!rest.empty()) {
    line.fail(line.data(), fmt::format("the banner goes on with {}", excerpt(trim(rest))));
  }
  if (header_.storage == Storage::kArray && header_.field == Field::kPattern) {
    line.fail(line.data(), "an array lists values, so its field cannot be pattern");
  }
  header_.kind =
      fmt::format("{} {}{}", field, symmetry, header_.storage == Storage::kArray ? " array" : "");
}

void HeaderParser::take_size(const TextChunk& line) {
  const bool is_array = header_.storage == Storage::kArray;
  std::string_view rest = line.text().substr(0, line.text().find('%'));
  const std::string_view rows = take_word(rest);
  const std::string_view columns = take_word(rest);
  const std::string_view entries = is_array ? "0" : take_word(rest);
  if (!is_digits(rows) || !is_digits(columns) || !is_digits(entries) || !trim(rest).empty()) {
    line.fail(line.data(), fmt::format("expected the size line, \"ROWS COLUMNS{}\", but found {}",
                                       is_array ? "" : " ENTRIES", excerpt(trim(line.text()))));
  }
  header_.rows = count_in(line, rows, "rows", kMaxDimension);
  header_.columns = count_in(line, columns, "columns", kMaxDimension);
  header_.entries = count_in(line, entries, "entries", kMaxEntries);
  if (header_.symmetry != Symmetry::kGeneral && header_.rows != header_.columns) {
    line.fail(line.data(), fmt::format("the matrix is {}, so it must be square, but it is {} x {}",
                                       header_.kind, header_.rows, header_.columns));
  }
  if (is_array) {
    const std::string cells = fmt::to_string(cells_listed(header_));
    header_.entries = count_in(line, cells, "entries", kMaxEntries);
  }
  complete_ = true;
}

}  // namespace crop::internal
