#include "input/detection/detect_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "base/error.hpp"
#include "input/containers/csv.hpp"
#include "input/detection/column_names.hpp"
#include "input/detection/detect_words.hpp"
#include "input/detection/table_columns.hpp"
#include "input/detection/table_shape.hpp"
#include "input/layouts/truth.hpp"
#include "input/text/survey.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kMostTitleRows = 10;

class TableDetector {
 public:
  TableDetector(std::string_view text, char delimiter, const Evidence& evidence)
      : evidence_(evidence), options_(evidence.options), file_(evidence.sample.file_name()) {
    layout_.format = options_.format;
    layout_.delimiter = delimiter;
    layout_.numeric = are_numeric(sample_lines(text), delimiter);
    layout_.skipped_lines = evidence.lines_before(text.data());
    rest_ = text.substr(size_of_whole_rows(text, delimiter));
    rows_ = sample_rows(evidence.sample, text, delimiter);
    data_ = rows_;
  }

  FileLayout detect() {
    if (rows_.empty()) return unreadable_layout();
    if (evidence_.at_top()) {
      find_header();
    } else {
      choose_ignored_columns(nullptr, evidence_, layout_);
    }
    if (layout_.format == InputFormat::kAuto) layout_.format = guess_format();
    if (layout_.format == InputFormat::kOneHot) {
      set_up_onehot();
    } else if (layout_.format == InputFormat::kLong) {
      set_up_long();
    } else {
      set_up_baskets();
    }
    return layout_;
  }

 private:
  // Only empty cells, or a quote that has no end in the sample.
  FileLayout unreadable_layout() {
    const bool has_columns =
        layout_.format == InputFormat::kLong || layout_.format == InputFormat::kOneHot;
    if (has_columns && !rest_.empty()) evidence_.sample.fail(rest_.data(), kUnclosedQuote);
    layout_.provisional = true;
    layout_.format = InputFormat::kBaskets;
    return layout_;
  }

  void find_header() {
    if (names_columns(options_)) {
      take_top(find_named_header(rows_, evidence_), true);
      choose_ignored_columns(header_, evidence_, layout_);
      return;
    }
    choose_ignored_columns(nullptr, evidence_, layout_);
    const std::size_t remarks = count_remarks();
    if (options_.header == false) return take_top(remarks, false);
    const std::size_t titles = count_titles(remarks);
    const Rows table = Rows(rows_).subspan(titles);
    const bool onehot = is_wanted_onehot(table);
    if (looks_like_header(table, onehot)) return take_top(titles, true);
    if (onehot || layout_.format == InputFormat::kLong) {
      return take_top(titles, options_.header.value_or(false));
    }
    const bool titled = remarks < rows_.size() && layout_.numeric &&
                        !std::all_of(rows_[remarks].cells.begin(), rows_[remarks].cells.end(),
                                     [](auto cell) { return cell.empty() || is_digits(cell); });
    take_top(remarks, options_.header.value_or(titled && layout_.delimiter != ' '));
  }

  bool is_wanted_onehot(Rows table) const {
    return layout_.format == InputFormat::kOneHot ||
           (layout_.format == InputFormat::kAuto && is_onehot(table, layout_));
  }

  bool looks_like_header(Rows table, bool onehot) const {
    if (table.empty()) return false;
    if (evidence_.previous != nullptr && table.front().text == evidence_.previous->header_row) {
      return true;
    }
    if (onehot) return has_item_names(table, layout_);
    return is_header(table.front(), table.subspan(1), layout_.format == InputFormat::kLong);
  }

  // A line like "# a,b" that fits the table may be its header.
  std::size_t count_remarks() const {
    std::size_t count = 0;
    for (; count < rows_.size(); ++count) {
      const SampleRow& row = rows_[count];
      const bool is_comment =
          is_remark(row.text) || (layout_.numeric && starts_comment(row.text.front()));
      const bool fits = count + 1 < rows_.size() && row.filled > 1 &&
                        row.reach == rows_[count + 1].reach && !is_remark(rows_[count + 1].text);
      if (!is_comment || (fits && (options_.header == true || !layout_.numeric))) break;
    }
    return count;
  }

  // The rows above a wider table. They are titles only if a header or a fixed shape follows.
  std::size_t count_titles(std::size_t first) const {
    const Rows rows = Rows(rows_).subspan(first);
    const std::size_t width = usual_width(rows);
    const bool fixed = have_width(rows.subspan(std::min(rows.size() / 2, kMostTitleRows)), width);
    std::size_t count = 0;
    for (; count + 1 < rows.size(); ++count) {
      const SampleRow& row = rows[count];
      const bool short_row = row.filled == 1 || (fixed && row.cells.size() < width);
      // In a long table, a row with one of its cells empty is incomplete, and no title.
      const bool incomplete = layout_.format == InputFormat::kLong && row.cells.size() == width &&
                              (row.cells[0].empty() || row.cells[0].find(' ') == std::string::npos);
      if (!short_row || incomplete) return first + count;
      if (count == kMostTitleRows) return first;
    }
    return first + (count > 0 && rows[count].filled > 1 ? count : 0);
  }

  // Leaves `titles` rows out of the data, and the next as the header if `has_header`.
  void take_top(std::size_t titles, bool has_header) {
    has_header = has_header && titles < rows_.size();
    data_ = Rows(rows_).subspan(titles + (has_header ? 1 : 0));
    if (data_.size() == rows_.size()) return;
    const SampleRow& last = rows_[rows_.size() - data_.size() - 1];
    layout_.skipped_lines = evidence_.lines_before(last.position) + survey(last.text).line_ends + 1;
    if (titles > 0 && !is_remark(rows_[0].text)) {
      note_skipped(rows_[0].text, rows_[0].position, "title", evidence_);
    } else if (titles > 0 && !layout_.numeric) {
      evidence_.notes.inform("comment",
                             evidence_.sample.located(rows_[0].position, "skipped as a comment"));
    }
    if (!has_header) return;
    header_ = &last;
    layout_.header_row = last.text;
  }

  Rows table() const { return Rows(rows_).last(data_.size() + (header_ != nullptr ? 1 : 0)); }

  InputFormat guess_format() const {
    if (is_onehot(table(), layout_)) return InputFormat::kOneHot;
    if (header_ != nullptr && ends_in_numbered_names(*header_)) return InputFormat::kBaskets;
    const bool fixed = header_ != nullptr && have_width(data_, header_->reach);
    std::size_t columns = 0;
    bool baskets_named = false;
    for (std::size_t column = 0; fixed && column < header_->reach; ++column) {
      if (layout_.is_ignored(column) || header_->cells[column].empty()) continue;
      ++columns;
      baskets_named |= names_basket(header_->cells[column]);
    }
    if (baskets_named && columns == 2 && evidence_.may_be_long) return InputFormat::kLong;
    const LongSigns signs = baskets_named ? LongSigns::kStrong : long_signs(data_, layout_);
    if (signs == LongSigns::kNone) return InputFormat::kBaskets;
    const bool spaced = layout_.delimiter == ' ';
    const std::string message = fmt::format(
        "{}: looks like a table with a row for each item of a basket; if so, give {}, and if each "
        "row is a basket, --input {}",
        file_, suggest_long_columns(header_), spaced && !options_.delimiter ? "fimi" : "baskets");
    if (signs == LongSigns::kStrong && (!spaced || baskets_named)) throw Error(message);
    if (!spaced || usual_width(data_) == 2) evidence_.notes.warn("long", message);
    return InputFormat::kBaskets;
  }

  void ignore_row_ids(std::size_t column) {
    if (layout_.is_ignored(column)) return;
    layout_.ignore(column);
    evidence_.notes.inform(
        "row ids",
        fmt::format("{}: left out column {}, which holds the ids of the rows", file_, column + 1));
  }

  bool header_names_row_ids() const {
    return header_ != nullptr && (header_->cells[0].empty() || names_basket(header_->cells[0]));
  }

  void note_guessed_header() const {
    if (header_ == nullptr || options_.header || names_columns(options_)) return;
    note_skipped(header_->text, header_->position, "header", evidence_);
  }

  void set_up_baskets() {
    note_guessed_header();
    if (layout_.delimiter != ' ' && options_.ignore_columns.empty()) {
      if (header_names_row_ids() && profile_of(data_, 0).distinct == data_.size()) {
        ignore_row_ids(0);
      } else if (options_.format == InputFormat::kAuto && starts_with_row_ids(data_)) {
        evidence_.notes.warn("row ids", file_ +
                                            ": column 1 looks like ids or counts, but is read "
                                            "as items; --ignore-columns 1 leaves it out");
      }
    }
    const auto is_one_cell = [](const SampleRow& row) { return row.filled == 1; };
    const auto is_quoted_list = [](const SampleRow& row) {
      return trim(row.text).starts_with('"') &&
             row.cells[row.reach - 1].find_first_of(",;\t|") != std::string_view::npos;
    };
    if (std::all_of(data_.begin(), data_.end(), is_one_cell) &&
        std::any_of(data_.begin(), data_.end(), is_quoted_list)) {
      evidence_.notes.warn("quoted rows",
                           file_ +
                               ": each row is one quoted cell, and so one item; remove the "
                               "quotes around the rows, as with tr -d '\"'");
    }
  }

  void set_up_long() {
    layout_.width = header_ != nullptr ? header_->cells.size() : usual_width(data_);
    choose_long_columns(header_, data_, evidence_, layout_);
    if (options_.format != InputFormat::kAuto) return note_guessed_header();
    evidence_.notes.inform(
        "long", fmt::format("{}: read as a row for each item of a basket, as with {}", file_,
                            fmt::format("--basket-column {} --item-column {}",
                                        excerpt(header_->cells[layout_.basket_columns[0]]),
                                        excerpt(header_->cells[layout_.item_column]))));
  }

  void set_up_onehot() {
    layout_.width = header_ != nullptr ? header_->reach : usual_width(data_);
    const ColumnProfile first = profile_of(data_, 0);
    const auto has_no_truth = [](const SampleRow& row) { return !lenient_truth_of(row.cell(0)); };
    const bool has_ids =
        first.distinct == data_.size() &&
        (std::any_of(data_.begin(), data_.end(), has_no_truth) ||
         (header_ != nullptr && (header_->cells[0].empty() || names_id(header_->cells[0]))));
    if (has_ids) ignore_row_ids(0);
    for (std::size_t column = 0; column < layout_.width; ++column) {
      const std::string_view name = header_ != nullptr ? header_->cells[column] : "";
      if (names_id(name) && profile_of(data_, column).truths < data_.size()) ignore_row_ids(column);
      layout_.column_names.push_back(name.empty() ? fmt::to_string(column + 1) : std::string(name));
    }
    if (header_ == nullptr && options_.header != false) {
      evidence_.notes.inform("onehot", file_ +
                                           ": a onehot table without a header, so its items "
                                           "are the numbers of its columns");
    }
  }

  const Evidence& evidence_;
  const InputOptions& options_;
  const std::string& file_;
  FileLayout layout_;
  std::string_view rest_;  // after the whole rows
  std::vector<SampleRow> rows_;
  const SampleRow* header_ = nullptr;
  Rows data_;
};

}  // namespace

FileLayout table_layout(std::string_view text, char delimiter, const Evidence& evidence) {
  return TableDetector(text, delimiter, evidence).detect();
}

}  // namespace crop::internal
