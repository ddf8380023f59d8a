#include "engine/groups/grouped_rows.hpp"

#include "base/error.hpp"
#include "base/plain_bytes.hpp"
#include "sketch/spill_array.hpp"

namespace crop::internal {
namespace {

// Records that are written once and then read from the start. Writer and reader are alike, so that
// one function can describe a record for both.
class Tape {
 public:
  class Reader;

  template <class Number>
  void pass(const Number& number) {
    open_ += bytes_of_value(number);
  }
  void pass(std::string_view text) {
    pass(static_cast<std::uint32_t>(text.size()));
    open_ += text;
  }
  void end_record(std::size_t& room) {
    if (open_.size() >= 32 * kKiB) end_page(room);
  }
  void finish(std::size_t& room) {
    end_page(room);
    bytes_.flush();
  }

 private:
  void end_page(std::size_t& room) {
    bytes_.append(open_, room);
    page_ends_.push_back(bytes_.size());
    open_.clear();
  }

  SpillArray<char> bytes_;
  std::vector<std::size_t> page_ends_{0};
  std::string open_;
};

class Tape::Reader {
 public:
  explicit Reader(const Tape& tape) : tape_(tape) {}

  // False at the end. The text of earlier records is then gone.
  bool begin_record() {
    for (; rest_.empty() && page_ + 1 < tape_.page_ends_.size(); ++page_) {
      text_.resize(tape_.page_ends_[page_ + 1] - tape_.page_ends_[page_]);
      if (!text_.empty()) tape_.bytes_.read(tape_.page_ends_[page_], text_);
      rest_ = text_;
    }
    return !rest_.empty();
  }
  template <class Number>
  void pass(Number& number) {
    number = take_value<Number>(rest_);
  }
  void pass(std::string_view& text) {
    const auto size = take_value<std::uint32_t>(rest_);
    text = rest_.substr(0, size);
    rest_.remove_prefix(size);
  }

 private:
  const Tape& tape_;
  std::size_t page_ = 0;
  std::string text_;
  std::string_view rest_;
};

template <class Medium>
void pass_group(Medium& medium, Group& group, std::uint64_t& rows) {
  medium.pass(group.name);
  medium.pass(group.baskets);
  medium.pass(group.population);
  medium.pass(group.tests);
  medium.pass(group.rows_before);
  medium.pass(rows);
}

}  // namespace

class GroupedRows::Records {
 public:
  Records(const Settings& settings, std::size_t memory)
      : has_sums_(settings.question.kind.weighted),
        has_totals_(settings.needs_totals),
        has_q_(settings.question.fdr > 0),
        room_(memory) {}

  void add(Group group, const Answer& answer) {
    std::uint64_t rows = answer.row_count;
    pass_group(groups_, group, rows);
    groups_.end_record(room_);
    answer.for_each_row([&](Row row) {
      pass_row(rows_, row);
      rows_.end_record(room_);
    });
  }
  void finish() {
    groups_.finish(room_);
    rows_.finish(room_);
  }

  void for_each_group(const std::function<void(const Group&, std::uint64_t rows)>& visit) const {
    Group group;
    std::uint64_t rows = 0;
    for (Tape::Reader reader(groups_); reader.begin_record(); visit(group, rows))
      pass_group(reader, group, rows);
  }
  void for_each_row(const RowVisitor& visit) const {
    Tape::Reader reader(rows_);
    for_each_group([&](const Group& group, std::uint64_t rows) {
      Row row;
      row.group = &group;
      for (; rows > 0 && reader.begin_record(); --rows) {
        pass_row(reader, row);
        visit(row);
      }
    });
  }

 private:
  // Counts and totals are tight.
  template <class Medium>
  void pass_row(Medium& medium, Row& row) const {
    const auto pass_tight = [&](Bounds& bounds) {
      medium.pass(bounds.lower);
      bounds.upper = bounds.lower;
    };
    medium.pass(row.item_a);
    medium.pass(row.item_b);
    medium.pass(row.certain);
    medium.pass(row.value);
    if (has_sums_) {
      medium.pass(row.count);
    } else {
      row.count = {row.value, row.value};
    }
    if (has_totals_) pass_tight(row.total_a);
    if (has_totals_) pass_tight(row.total_b);
    if (has_q_) medium.pass(row.q);
  }

  bool has_sums_;
  bool has_totals_;
  bool has_q_;
  std::size_t room_;
  Tape groups_;
  Tape rows_;
};

GroupedRows::GroupedRows(const Settings& settings, std::size_t memory)
    : records_(std::make_shared<Records>(settings, memory)), all_{settings.question, {}, {}} {
  all_.answer.exact = all_.answer.all_tight = true;
}

void GroupedRows::add(std::string_view name, const Finding& finding) {
  const Answer& answer = finding.answer;
  Answer& all = all_.answer;
  records_->add(
      {name, finding.totals.baskets, finding.question.population, answer.tests, all.row_count},
      answer);
  if (!add_totals(all_.question.kind, finding.totals, all_.totals))
    throw Error(std::string(kTotalsTooHigh));
  all_.question.population += finding.question.population;
  all_.best = std::max(all_.best, finding.best);
  all.row_count += answer.row_count;
  all.certain_count += answer.certain_count;
  all.exact = all.exact && answer.exact;
  all.more_tie = all.more_tie || answer.more_tie;
  all.unlisted_upper = std::max(all.unlisted_upper, answer.unlisted_upper);
  all.tests += answer.tests;
  all.items_without_rows += answer.items_without_rows;
}

void GroupedRows::leave_out_the_rest() {
  all_.answer.exact = false;
  all_.answer.unlisted_upper = kExactIntegerLimit;
  if (all_.question.kind.weighted) all_.answer.unlisted_upper = kInfinity;
}

Finding GroupedRows::finish() && {
  records_->finish();
  all_.answer.for_each_row = [records = records_](const RowVisitor& visit) {
    records->for_each_row(visit);
  };
  all_.answer.for_each_group = [records = records_](const auto& visit) {
    records->for_each_group([&](const Group& group, std::uint64_t /*rows*/) { visit(group); });
  };
  return std::move(all_);
}

}  // namespace crop::internal
