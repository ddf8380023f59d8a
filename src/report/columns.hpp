// The columns of a report, which are the same in every format, and the cells in them.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/plain_bytes.hpp"
#include "report/number_text.hpp"
#include "report/report.hpp"

namespace crop::internal {

struct Column {
  enum class Field : std::uint8_t {
    kRank,
    kItemA,
    kItemB,
    kLower,
    kUpper,
    kCertain,
    kValue,
    kMeasureLower,
    kMeasureUpper,
    kGroup,
  };

  std::string name;
  Field field;
  Measure measure = Measure::kCount;
  bool reverse = false;  // the measure of b -> a
  bool outward = false;  // the report shows bounds on its measures, not their values

  bool is_chance() const { return measure == Measure::kP || measure == Measure::kQ; }
  bool is_count_of_item() const {
    return measure == Measure::kCountA || measure == Measure::kCountB;
  }
};

// Reads the rows once if it has to find out whether their measures are tight.
std::vector<Column> columns_of(const Report& report);

// How a format spells each kind of cell.
struct CellSyntax {
  void (*append_name)(std::string_view name, std::string& out);
  bool json = false;  // true and false for yes and no, and null for inf and nan
  NumberStyle measure_style = NumberStyle::kShortest;
};

class CellWriter {
 public:
  CellWriter(const Report& report, CellSyntax syntax);

  // What the cells of a row may take beyond kNumberRoom each.
  static std::size_t room_for_names(const Row& row) {
    constexpr std::size_t kLongestEscape = 6;
    return kLongestEscape * (row.item_a.size() + row.item_b.size() +
                             (row.group != nullptr ? row.group->name.size() : 0));
  }

  // Returns the end of the cell. `rank` is the row's place in the report, from 1.
  char* put(const Column& column, const Row& row, std::uint64_t rank, char* out) const {
    using Field = Column::Field;
    switch (column.field) {
      case Field::kRank:
        return put_decimal(row.rank_at(rank), out);
      case Field::kItemA:
        return put_item(row.item_a, out);
      case Field::kItemB:
        return put_item(row.item_b, out);
      case Field::kLower:
        return put_real(row.count.lower, count_style_, out);
      case Field::kUpper:
        return put_real(row.count.upper, count_style_, out);
      case Field::kValue:
        return put_real(row.value, count_style_, out);
      case Field::kCertain:
        return put_word(row.certain ? yes_ : no_, out);
      case Field::kGroup:
        return put_any_item(row.group->name, out);
      default:
        return put_measure(column, row, out);
    }
  }
  char* put_item(std::string_view item, char* out) const {
    if (!names_are_padded_ || item.size() > sizeof(std::uint64_t) || quotes_names_)
      return put_any_item(item, out);
    // Short numbers are the commonest items, and are told at a glance.
    constexpr std::uint64_t kEachByte = 0x0101'0101'0101'0101;
    const auto word = value_at<std::uint64_t>(item.data());
    std::memcpy(out, &word, sizeof word);
    const std::uint64_t digits = le64toh(word) ^ '0' * kEachByte;
    const std::uint64_t others = (digits | (digits + 6 * kEachByte)) & 0xF0 * kEachByte;
    return others << (64 - 8 * item.size()) == 0 ? out + item.size() : put_any_item(item, out);
  }
  void append(const Column& column, const Row& row, std::uint64_t rank, std::string& out) const;
  // The figure in a column of a measure. A p that no double holds is the least one that does.
  double measure(const Column& column, const Row& row) const;
  // A number of the same kind as the rows' bounds.
  void append_count(double count, std::string& out) const;

 private:
  struct Word {
    std::array<char, 8> text;
    std::size_t size;
  };

  static char* put_word(const Word& word, char* out) {
    std::memcpy(out, word.text.data(), word.text.size());
    return out + word.size;
  }
  char* put_real(double number, NumberStyle style, char* out) const {
    if (syntax_.json && !std::isfinite(number)) return put_word({{"null"}, 4}, out);
    return put_number(number, style, out);
  }
  double value_of(const Column& column, const Row& row) const;
  char* put_any_item(std::string_view item, char* out) const;
  char* put_measure(const Column& column, const Row& row, char* out) const;

  CellSyntax syntax_;
  bool quotes_names_;
  bool names_are_padded_;
  bool all_tight_;
  Word yes_;
  Word no_;
  NumberStyle count_style_;
  Question question_;
};

}  // namespace crop::internal
