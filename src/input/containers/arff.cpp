#include "input/containers/arff.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "base/ascii.hpp"
#include "input/rows/numbers.hpp"
#include "input/rows/pieces.hpp"
#include "input/rows/truth.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"
#include "items/item.hpp"

namespace crop::internal {
namespace {

// To Weka, a space or a % ends any word that is not in quotes. Files that other programs wrote may
// have them within a value, so what makes no sense to Weka is read in that way.
enum class ArffWords { kAsWeka, kUpToCommas };

// Also tells whether the line has a comma outside quotes.
std::string_view without_comment(std::string_view line, ArffWords words, bool& has_comma) {
  bool may_open = true;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char byte = line[at];
    if (byte == '%' && (words == ArffWords::kAsWeka || may_open || line[at - 1] == '}'))
      return trim(line.substr(0, at));
    has_comma |= byte == ',';
    if (may_open && (byte == '\'' || byte == '"')) {
      const std::size_t size = quoted_size(line.substr(at));
      if (size == 0) throw RowError("a quote in this line is never closed");
      at += size - 1;
    }
    may_open = byte == ',' || byte == '{' || byte == '\'' || byte == '"' || is_space(byte);
  }
  return trim(line);
}

std::string take_arff_name(std::string_view& text) {
  text = trim(text);
  std::string name;
  std::size_t size = quoted_size(text);
  if (size > 0) {
    append_unquoted(text.substr(0, size), name);
  } else {
    size = std::min(text.find_first_of(" \t{"), text.size());
    name = text.substr(0, size);
  }
  text = trim(text.substr(size));
  return std::string(trim(name));
}

// The state of one thread while it reads rows.
class ArffRows {
 public:
  ArffRows(std::span<const DeclaredColumn> columns, std::span<const std::uint32_t> always_stated)
      : columns_(columns), always_stated_(always_stated), cells_(columns.size()) {}

  // False for a line without values.
  // NOLINTNEXTLINE(misc-no-recursion): at most once
  bool read(std::string_view line, ArffWords words, TableRow& row) {
    bool has_comma = false;
    std::string_view values = without_comment(line, words, has_comma);
    if (values.empty()) return false;
    is_weighted_ = take_weight(values);
    words_ = words;
    texts_.clear();
    const bool is_sparse = values.starts_with('{');
    if (!(is_sparse ? read_sparse(values) : read_dense(values, has_comma)))
      return read(line, ArffWords::kUpToCommas, row);
    row.cells = cells_;
    if (is_sparse) row.stated = stated_;
    return true;
  }

  // Whether the latest row had a weight other than 1.
  bool is_weighted() const { return is_weighted_; }

 private:
  static bool take_weight(std::string_view& line) {
    const std::size_t open = line.rfind('{');
    if (!line.ends_with('}') || open == 0 || open == std::string_view::npos) return false;
    const auto weight = number_in(trim(line.substr(open + 1, line.size() - open - 2)));
    if (!weight) return false;
    line = trim(line.substr(0, open));
    if (line.ends_with(',')) line = trim(line.substr(0, line.size() - 1));
    return weight->value != 1;
  }

  void set(std::size_t column, const Piece& piece) {
    const bool is_null = !piece.was_quoted && (piece.text == "?" || piece.text == "<null>");
    const bool is_number = columns_[column].type == Cell::Type::kNumber;
    cells_[column] = {is_null ? "" : is_number ? as_number(piece.text) : piece.text};
  }

  // 1, 1.0 and 1e0 are one value. A long id keeps all its digits.
  std::string_view as_number(std::string_view text) {
    const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
    if (text == "0" || (is_digits(digits) && !digits.starts_with('0'))) return text;
    const std::optional<Number> number = number_in(text);
    if (!number || number->value != number->other_value) return text;
    return texts_.emplace_back(spelled(number->value));
  }

  // A value that is left out is number 0, which of a nominal attribute is its first.
  void reset(std::size_t column) {
    const DeclaredColumn& declared = columns_[column];
    const std::string_view zero = declared.type == Cell::Type::kNumber ? "0" : "";
    cells_[column] = {declared.values.empty() ? zero : declared.values.front()};
  }

  // These two return false if the row is to be read in the other way.
  bool read_dense(std::string_view line, bool has_comma) {
    holds_zeros_ = false;
    std::size_t count = 0;
    if (words_ == ArffWords::kAsWeka) {
      for (skip_separators(line); !line.empty() && count < cells_.size(); ++count)
        set(count, take_value(line));
      return line.empty() && count == cells_.size();
    }
    const std::vector<Piece>& pieces =
        splitter_.split(line, {has_comma || columns_.size() == 1 ? "," : " "});
    const bool has_spare_commas = pieces.size() > cells_.size();
    for (const Piece& piece : pieces) {
      if (has_spare_commas && piece.text.empty() && !piece.was_quoted) continue;
      if (count < cells_.size()) set(count, piece);
      ++count;
    }
    if (count == cells_.size()) return true;
    throw RowError(fmt::format("this row has {} values, but the header declares {} attributes",
                               count, cells_.size()));
  }

  bool read_sparse(std::string_view line) {
    const bool has_other_way = words_ == ArffWords::kAsWeka;
    if (!line.ends_with('}')) {
      if (has_other_way) return false;
      throw RowError("this sparse row has no closing brace");
    }
    if (!std::exchange(holds_zeros_, true)) {
      for (std::size_t column = 0; column < cells_.size(); ++column) reset(column);
    }
    for (const std::uint32_t column : stated_) reset(column);
    stated_.assign(always_stated_.begin(), always_stated_.end());
    line = line.substr(1, line.size() - 2);
    for (skip_separators(line); !line.empty();) {
      const std::string_view index = has_other_way ? take_value(line).text : take_word(line);
      const std::uint64_t column = canonical_number(index).value_or(cells_.size());
      const Piece value = take_value(line);
      if (column >= cells_.size() || (value.text.empty() && !value.was_quoted)) {
        if (has_other_way) return false;
        throw RowError(fmt::format("expected an index from 0 to {} and a value, not {}",
                                   cells_.size() - 1, excerpt(index)));
      }
      set(column, value);
      if (!std::ranges::binary_search(always_stated_, column)) {
        stated_.push_back(static_cast<std::uint32_t>(column));
      }
    }
    return true;
  }

  static bool is_separator(char byte) { return byte == ',' || is_space(byte); }
  static void skip_separators(std::string_view& line) {
    while (!line.empty() && is_separator(line.front())) line.remove_prefix(1);
  }

  Piece take_value(std::string_view& line) {
    line = trim(line);
    const std::size_t quoted = quoted_size(line);
    const auto* const end = std::find_if(line.begin() + quoted, line.end(), [&](char byte) {
      return words_ == ArffWords::kAsWeka ? is_separator(byte) : byte == ',';
    });
    Piece value{trim({line.begin(), end}), false};
    if (quoted > 0 && quoted == value.text.size()) {
      append_unquoted(value.text, texts_.emplace_back());
      value = {trim(texts_.back()), true};
    }
    line = {end, line.end()};
    skip_separators(line);
    return value;
  }

  std::span<const DeclaredColumn> columns_;
  std::span<const std::uint32_t> always_stated_;
  std::vector<Cell> cells_;
  bool holds_zeros_ = false;  // in all cells but the stated ones
  std::vector<std::uint32_t> stated_;
  PieceSplitter splitter_;
  ArffWords words_ = ArffWords::kAsWeka;
  bool is_weighted_ = false;
  std::deque<std::string> texts_;  // of the cells that are not spelled as in the line
};

class ArffContainer final : public Container {
 public:
  ArffContainer(std::vector<DeclaredColumn> columns, ArffWords words)
      : columns_(std::move(columns)), words_(words) {
    for (std::uint32_t column = 0; column < columns_.size(); ++column) {
      const std::vector<std::string>& values = columns_[column].values;
      if (!values.empty() && (values.size() > 2 || lenient_truth_of(values.front()) != false)) {
        not_zero_.push_back(column);
      }
    }
  }

  std::string description() const override { return "ARFF"; }
  std::string_view name() const override { return "ARFF"; }
  RowSchema schema() const override { return {.columns = columns_, .is_declared = true}; }
  std::size_t implied_items() const override { return columns_.size(); }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& /*request*/,
            const RowVisit& visit) const override {
    ArffRows rows(columns_, not_zero_);
    while (!text.empty()) {
      const std::string_view line = take_line(text);
      TableRow row{{}, chunk.place_of(line)};
      try {
        if (!rows.read(line, words_, row)) continue;
        if (rows.is_weighted()) warn_of_weight(chunk, line);
      } catch (const RowError& error) {
        chunk.reject(row.place, error);
        continue;
      }
      visit(row);
    }
  }

 private:
  static void warn_of_weight(const TextChunk& chunk, std::string_view line) {
    constexpr std::string_view kTopic = "instance weight";
    if (chunk.notes().has(kTopic)) return;
    chunk.notes().warn(kTopic,
                       chunk.located(line.data(), "this row has a weight, but counts once"));
  }

  std::vector<DeclaredColumn> columns_;
  ArffWords words_;
  // The columns where a value that is left out says something.
  std::vector<std::uint32_t> not_zero_;
};

}  // namespace

bool starts_as_arff(std::string_view text) {
  while (!text.empty()) {
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line);
    if (first.empty() || first.front() == '%') continue;
    // "@relation @bob" may be a basket of names, so an attribute must follow.
    if (!equal_in_any_case(first, "@relation")) {
      return equal_in_any_case(first, "@attribute") && !trim(line).empty();
    }
  }
  return false;
}

std::uint64_t ArffHeader::read(const TextChunk& chunk) {
  std::uint64_t lines = 0;
  for (std::string_view text = chunk.text(); !text.empty() && !container_; ++lines) {
    const std::string_view line = take_line(text);
    std::string_view rest = line;
    const std::string keyword = lower_case(take_word(rest));
    try {
      if (keyword == "@attribute") {
        declare(rest);
      } else if (keyword == "@data") {
        if (columns_.empty()) throw RowError("no attribute is declared before @data");
        container_ = std::make_shared<ArffContainer>(
            std::move(columns_), has_loose_values_ ? ArffWords::kUpToCommas : ArffWords::kAsWeka);
      } else if (!keyword.empty() && keyword.front() != '%' && keyword.front() != '@') {
        throw RowError("expected @attribute or @data, not " + excerpt(trim(line)));
      }
    } catch (const Error& error) {
      chunk.fail(line.data(), error.what());
    }
  }
  return lines;
}

void ArffHeader::declare(std::string_view attribute) {
  // For its declaration, its name in the layout and the sample, and its cell on each thread.
  constexpr std::size_t kBytesPerColumn = 256;
  DeclaredColumn& column = columns_.emplace_back();
  column.name = take_arff_name(attribute);
  used_ += kBytesPerColumn + 3 * column.name.size();
  const std::string type = lower_case(attribute.substr(0, attribute.find_first_of(" \t[%")));
  if (type.starts_with('{')) {
    bool has_comma = false;
    const std::string_view set = without_comment(attribute, ArffWords::kUpToCommas, has_comma);
    const std::size_t close = set.rfind('}');
    if (close == std::string_view::npos) throw RowError("this list of values has no closing brace");
    PieceSplitter splitter;
    for (const Piece& piece : splitter.split(set.substr(1, close - 1), {has_comma ? "," : " "})) {
      has_loose_values_ |= !piece.was_quoted && piece.text.find_first_of("% ") != std::string::npos;
      used_ += sizeof(std::string) + column.values.emplace_back(piece.text).size();
    }
  } else if (type == "numeric" || type == "real" || type == "integer") {
    column.type = Cell::Type::kNumber;
  } else if (type == "date") {
    column.type = Cell::Type::kTime;
  } else if (type != "string") {
    throw RowError(
        fmt::format("attribute {} has the type {}; crop reads numeric, nominal, string "
                    "and date attributes",
                    excerpt(column.name), excerpt(attribute)));
  }
  if (used_ > memory_)
    throw MemoryLimitError("the attributes do not fit in this --memory; raise it");
}

}  // namespace crop::internal
