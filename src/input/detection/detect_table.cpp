#include "input/detection/detect_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "input/detection/detail_columns.hpp"
#include "input/detection/header.hpp"
#include "input/detection/proposal_options.hpp"
#include "input/detection/readings.hpp"
#include "input/detection/table_columns.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

class TableDetector {
 public:
  TableDetector(const TableSample& sample, const DetectionContext& context)
      : sample_(sample),
        context_(context),
        options_(context.options),
        top_(find_top(sample, context)) {}

  std::optional<FileLayout> detect() {
    profile_rows();
    if (takes_earlier_choice()) {
      FileLayout layout = set_up(*context_.previous->choice, true);
      layout.choice = context_.previous->choice;
      return layout;
    }
    if (options_.format != InputFormat::kAuto) return as_told();
    Verdict verdict = judge_table(*facts_);
    if (verdict.proposals[0].format == InputFormat::kBaskets && take_titles_for_baskets()) {
      verdict = judge_table(*facts_);
    }
    drop_unfit_proposals(verdict, *facts_, context_);
    temper(verdict);
    explain(verdict);
    return act_on(verdict);
  }

 private:
  Rows rows() const { return sample_.rows; }
  const SampleRow* header() const { return top_.header ? &*top_.header : nullptr; }

  // Files that were joined repeat their header. But where a column's name is its yes, the same row
  // is a basket of everything.
  Rows without_header_copies(Rows data) {
    if (!top_.header || top_.header->text.empty()) return data;
    const auto is_copy = [&](const SampleRow& row) { return row.text == top_.header->text; };
    const auto has_own_name = [&](const SampleRow& row) {
      const auto differ = [](std::string_view cell, std::string_view name) {
        return cell.empty() || cell != name || is_digit(cell.front());
      };
      const auto first_alike = std::ranges::mismatch(row.cells, top_.header->cells, differ);
      return !is_copy(row) && first_alike.in1 != row.cells.end() &&
             first_alike.in2 != top_.header->cells.end();
    };
    cells_are_names_ = std::ranges::any_of(data, has_own_name);
    if (cells_are_names_ || std::ranges::none_of(data, is_copy)) return data;
    std::ranges::remove_copy_if(data, std::back_inserter(body_), is_copy);
    return body_;
  }

  void profile_rows() {
    constexpr std::size_t kLeadingColumns = 3;
    const Rows data = without_header_copies(rows().subspan(top_.first_data));
    const std::size_t width = top_.header ? top_.header->reach : usual_width(data);
    const bool is_fixed = have_width(data, width);
    std::size_t profiled = std::max<std::size_t>(width, is_fixed ? 1 : 2);
    // In plain baskets, only the first columns can be anything but items.
    if (context_.explanation == nullptr && options_.format == InputFormat::kBaskets) profiled = 1;
    if (context_.explanation == nullptr && options_.format == InputFormat::kAuto && !top_.header &&
        !is_fixed) {
      profiled = std::min(width + 1, kLeadingColumns);
    }
    profile_.emplace(data, header(), profiled, sample_, missing_in_sample(options_));
    const ColumnSet ignored = ignored_columns(options_, context_.header(header()));
    ColumnList columns;
    for (std::size_t at = 0; at < profile_->width(); ++at) {
      if (!ignored.has(at) && ((*profile_)[at].filled > 0 || !(*profile_)[at].name.empty()))
        columns.push_back(at);
    }
    facts_.emplace(TableFacts{sample_, options_, header(), data, *profile_, columns, is_fixed});
  }

  // Short rows above baskets are baskets too, but for a line of words above numbers.
  bool take_titles_for_baskets() {
    if (top_.header || top_.titles == top_.remarks) return false;
    const bool has_title =
        sample_.is_numeric && !sample_.has_spaces && !is_digit(rows()[top_.remarks].text.front());
    top_.titles = top_.first_data = top_.remarks + (has_title ? 1 : 0);
    profile_rows();
    return true;
  }

  // A sheet's rows were never typed.
  std::string text_of(const SampleRow& row) const {
    if (!sample_.schema.omits_last_cells) return row.text;
    return fmt::format("{}", fmt::join(std::span(row.cells).first(row.reach), ","));
  }

  // The parts of one table are read alike, though each alone might look like something else.
  bool takes_earlier_choice() const {
    const FileLayout* previous = context_.previous;
    if (previous == nullptr || !previous->choice ||
        previous->choice->format == InputFormat::kBaskets)
      return false;
    if (!top_.header)
      return previous->header_row.empty() && facts_->is_fixed &&
             previous->width == usual_width(facts_->data);
    return std::ranges::equal(
        std::span(top_.header->cells).first(top_.header->reach),
        std::span(previous->column_names)
            .first(std::min(previous->column_names.size(), top_.header->reach)),
        [](std::string_view cell, std::string_view name) { return cell.empty() || cell == name; });
  }

  FileLayout as_told() {
    if (options_.format == InputFormat::kBaskets) take_titles_for_baskets();
    check_may_be_long(*facts_, context_);
    if (context_.explanation != nullptr) {
      Verdict verdict = judge_table(*facts_);
      drop_unfit_proposals(verdict, *facts_, context_);
      verdict.action = Verdict::Action::kAsk;
      std::erase_if(verdict.proposals, [&](const Proposal& proposal) {
        const bool needs_long = options_.order_column || options_.value_column;
        return (needs_long && proposal.format != InputFormat::kLong) ||
               (options_.keeps_order && !has_order(proposal.format)) ||
               is_what_options_say(proposal, *facts_, context_);
      });
      explain(verdict);
      context_.explain("the options say so");
    }
    FileLayout layout = set_up(options_, false);
    if (layout.format != InputFormat::kLong) return layout;
    Proposal told = long_proposal(*facts_, layout.basket_columns, layout.item_columns[0].index);
    told.has_lists = layout.has_lists;
    told.list_separator = options_.list_separator;
    if (layout.has_details() && options_.basket_columns.empty()) note_reading(told);
    offer_amounts(told);
    return layout;
  }

  // What the rest of the input, and doubts of the header, make of a verdict.
  void temper(Verdict& verdict) const {
    const InputFormat format = verdict.proposals[0].format;
    if (verdict.action != Verdict::Action::kAsk && format == InputFormat::kLong &&
        !context_.may_be_long) {
      verdict.action = Verdict::Action::kAsk;
      verdict.reason =
          "looks like a table with a row for each item of a basket, unlike what came before it";
      verdict.proposals.resize(1);
    }
    if (top_.sign == HeaderSign::kLikely && top_.header && format != InputFormat::kOneHot) {
      if (verdict.action != Verdict::Action::kAsk)
        verdict.reason = "the first row may be a header, or a basket";
      verdict.action = Verdict::Action::kAsk;
    }
    // Lines of words are baskets by default, so there only a table that names itself is refused.
    const bool is_evident = top_.header || verdict.is_of_ratings;
    if (sample_.is_trial && verdict.action == Verdict::Action::kAsk && !is_evident) {
      const bool has_other = verdict.proposals[0].format != InputFormat::kBaskets ||
                             !verdict.proposals[0].left_out.empty() || verdict.proposals[0].missing;
      verdict.action = has_other ? Verdict::Action::kWarn : Verdict::Action::kRead;
      verdict.proposals.insert(verdict.proposals.begin(),
                               {InputFormat::kBaskets, "a basket a row"});
    }
  }

  Advice advice_for(const Proposal& proposal) const {
    return context_.notes.adviser().with_layout("for " + proposal.meaning,
                                                arguments_of(proposal, *facts_, top_));
  }

  Advice advice_without_header() const {
    return context_.notes.adviser().with_layout("for a basket a row, the first too",
                                                {"--input", "baskets", "--no-header"});
  }

  void explain(const Verdict& verdict) const {
    if (context_.explanation == nullptr) return;
    context_.explain(verdict.reason);
    const std::size_t first = verdict.action == Verdict::Action::kAsk    ? 0
                              : verdict.action == Verdict::Action::kRead ? 1
                                                                         : 2;
    for (const Proposal& proposal : std::span(verdict.proposals).subspan(first))
      context_.explanation->other_readings.push_back(advice_for(proposal));
    if (top_.sign == HeaderSign::kLikely && top_.header)
      context_.explanation->other_readings.push_back(advice_without_header());
    context_.explanation->columns = describe_columns(*facts_, nullptr);
    if (options_.format == InputFormat::kAuto) offer_amounts(verdict.proposals[0]);
  }

  void offer_amounts(const Proposal& proposal) const {
    if (context_.explanation == nullptr) return;
    if (const std::optional<Proposal> other = with_amounts(proposal, *facts_))
      context_.explanation->other_readings.push_back(advice_for(*other));
  }

  std::optional<FileLayout> act_on(const Verdict& verdict) {
    const Proposal& chosen = verdict.proposals[0];
    const std::string reason = fmt::format("{}: {}", context_.file, verdict.reason);
    if (verdict.action == Verdict::Action::kAsk) {
      std::vector<Advice> advice;
      for (const Proposal& proposal : verdict.proposals) advice.push_back(advice_for(proposal));
      if (top_.sign == HeaderSign::kLikely && top_.header)
        advice.push_back(advice_without_header());
      const bool has_choice = advice.size() > 1;
      if (const std::optional<Proposal> other = with_amounts(chosen, *facts_))
        advice.push_back(advice_for(*other));
      throw AdvisedError(has_choice ? reason + ", so crop needs to be told how to read it"
                         : chosen.format == InputFormat::kLong
                             ? reason + " (--input baskets would take each row for one)"
                             : reason,
                         advice);
    }
    if (verdict.action == Verdict::Action::kWarn) {
      const bool is_plain = chosen.format == InputFormat::kBaskets &&
                            verdict.proposals[1].format != InputFormat::kBaskets;
      context_.doubt("layout", is_plain ? reason + ", but each row is read as a basket" : reason,
                     advice_for(verdict.proposals[1]));
    } else if (chosen.format == InputFormat::kBaskets && !top_.header) {
      doubt_first_row();
    }
    if (sample_.is_trial && chosen.format == InputFormat::kBaskets &&
        (chosen.left_out.empty() || !top_.header)) {
      doubt_padding();
      return std::nullopt;
    }
    const InputOptions choice = options_of(chosen, *facts_);
    FileLayout layout = set_up(choice, true);
    layout.choice = choice;
    if (verdict.action == Verdict::Action::kRead) note_choice(chosen);
    return layout;
  }

  void doubt_first_row() const {
    const Rows data = facts_->data;
    // Cells that repeat their column's name, or are empty.
    const auto is_full = [&](const SampleRow& row) {
      return row.filled == data.front().filled &&
             std::ranges::none_of(
                 row.cells, [](std::string_view cell) { return MissingValues::all().has(cell); });
    };
    const bool names_its_cells =
        facts_->is_fixed && data.size() > 10 && facts_->columns.size() > 2 &&
        is_full(data.front()) && data.front().filled == facts_->columns.size() &&
        std::ranges::all_of(facts_->columns,
                            [&](std::size_t at) { return (*profile_)[at].distinct == 1; }) &&
        std::ranges::none_of(data.subspan(1), is_full);
    if (top_.sign == HeaderSign::kNone && !names_its_cells) return;
    Arguments options{"--header"};
    if (sample_.is_trial) options.insert(options.end(), {"--input", "fimi"});
    context_.doubt("header",
                   fmt::format("{}:{}: this row looks like a header, but is read as a basket",
                               context_.file, data.front().line),
                   context_.notes.adviser().with("to skip it", options));
  }

  // Between spaces, missing values are words like any other.
  void doubt_padding() const {
    if (options_.missing || !facts_->is_fixed) return;
    for (const SampleRow& row : facts_->data) {
      const std::string_view last = row.cells[row.reach - 1];
      if (!MissingValues::all().has(last) || std::ranges::count(row.cells, last) < 2) continue;
      context_.doubt("doubtful",
                     fmt::format("{}:{}: {} seems to pad the lines, but is read as an item",
                                 context_.file, row.line, excerpt(last)),
                     context_.notes.adviser().with("to drop it", {"--na", std::string(last)}));
      return;
    }
  }

  void note_choice(const Proposal& chosen) const {
    const ColumnList& left_out = chosen.left_out;
    const bool is_usual = chosen.format == InputFormat::kBaskets ||
                          (chosen.format == InputFormat::kOneHot && !chosen.has_quantities);
    if (is_usual && left_out.empty()) return;
    if (is_usual && left_out.size() == 1 && !(*profile_)[left_out[0]].repeats()) {
      if (chosen.format == InputFormat::kOneHot ||
          (*profile_)[left_out[0]].hint != NameHint::kAmount)
        return note_row_ids(left_out[0], context_);
    }
    note_reading(chosen);
    const std::optional<Proposal> other = with_amounts(chosen, *facts_);
    // Most orders have quantities, which few want multiplied.
    if (!other || (other->value_column && top_.header &&
                   (*profile_)[chosen.basket_columns[0]].hint == NameHint::kOrder))
      return;
    const InputOptions with = options_of(*other, *facts_);
    context_.notes.inform(
        "amounts",
        other->weight_column
            ? fmt::format("{}: each row counts once; --weight-column {} counts it as often as that "
                          "column says",
                          context_.file, shell_word(*with.weight_column))
            : fmt::format("{}: each item counts once; --value-column {} weighs it by that column",
                          context_.file, shell_word(*with.value_column)));
  }

  void note_reading(const Proposal& chosen) const {
    std::vector<std::string> words = arguments_of(chosen, *facts_, top_);
    std::ranges::transform(words, words.begin(), shell_word);
    context_.notes.inform("layout", fmt::format("{}: read as {}, as with {}", context_.file,
                                                chosen.meaning, fmt::join(words, " ")));
  }

  FileLayout set_up(const InputOptions& options, bool is_chosen) const {
    FileLayout layout = resolve_columns(options, *facts_, context_, is_chosen);
    layout.numeric = sample_.is_numeric;
    if (top_.first_data > 0) layout.skipped_lines = rows()[top_.first_data - 1].lines_through;
    if (top_.header && !(cells_are_names_ && layout.format == InputFormat::kOneHot))
      layout.header_row = top_.header->text;
    if (top_.titles > 0 && !is_remark(rows()[0].text)) {
      note_skipped(text_of(rows()[0]), rows()[0].line, "title", context_);
    } else if (top_.titles > 0 && !sample_.is_numeric) {
      context_.notes.inform(
          "comment", fmt::format("{}:{}: skipped as a comment", context_.file, rows()[0].line));
    }
    const bool is_guess =
        !layout.header_row.empty() && !options_.header && !names_columns(options_);
    if (is_guess && (layout.format == InputFormat::kBaskets ||
                     (!is_chosen && layout.format != InputFormat::kOneHot &&
                      layout.format != InputFormat::kCategories))) {
      note_skipped(text_of(*top_.header), top_.header->line, "header", context_);
    }
    if (!top_.header && options_.header != false &&
        (layout.format == InputFormat::kOneHot || layout.format == InputFormat::kCategories)) {
      context_.notes.inform(
          "no header",
          fmt::format("{}: a {} table without a header, so its columns go by their numbers",
                      context_.file, name_of(layout.format)));
    }
    if (context_.explanation != nullptr)
      context_.explanation->columns = describe_columns(*facts_, &layout);
    return layout;
  }

  const TableSample& sample_;
  const DetectionContext& context_;
  const InputOptions& options_;
  TableTop top_;
  bool cells_are_names_ = false;
  std::vector<SampleRow> body_;
  std::optional<TableProfile> profile_;
  std::optional<TableFacts> facts_;
};

}  // namespace

void note_skipped(std::string_view text, std::uint64_t line, std::string_view role,
                  const DetectionContext& context) {
  context.notes.inform(role, fmt::format("{}:{}: skipped {} as a {}; --no-header reads it as data",
                                         context.file, line, excerpt(text), role));
}

std::optional<FileLayout> table_layout(const TableSample& sample, const DetectionContext& context) {
  if (!sample.rows.empty()) return TableDetector(sample, context).detect();
  // Only empty cells, or a quote that has no end in the sample.
  FileLayout layout;
  layout.format = InputFormat::kBaskets;
  layout.provisional = true;
  return sample.is_trial ? std::nullopt : std::optional(layout);
}

}  // namespace crop::internal
