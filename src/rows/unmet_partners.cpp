// Kernels find only the partners that a row has met. For --negative, this offers the others too.
#include "rows/selectors.hpp"

namespace crop::internal {
namespace {

// The first label of the range for which `holds` is false, if it turns only once.
template <class Holds>
Label end_of(Range labels, const Holds& holds) {
  while (labels.size() > 0) {
    const Label middle = labels.begin + labels.size() / 2;
    labels = holds(middle) ? Range{middle + 1, labels.end} : Range{labels.begin, middle};
  }
  return labels.begin;
}

// A partner is at its most significant where it was never met, and the more so the more frequent it
// is. So only the first labels of each class can matter.
class WithUnmetPartners final : public AnswerSelector {
 public:
  WithUnmetPartners(std::unique_ptr<AnswerSelector> inner, const Labels& labels)
      : inner_(std::move(inner)), labels_(labels), counts_(labels.size()) {}

  bool begin_row(Label row) override {
    row_ = row;
    const bool may_raise_bound = inner_->begin_row(row);
    const Label end = labels_.columns == Columns::kEarlier ? row : labels_.size();
    const auto that_matter = [&](Range all) {
      return Range{all.begin, end_of(all, [&](Label column) { return may_want_unmet(column); })};
    };
    classes_ = {that_matter({0, labels_.second_class}), that_matter({labels_.second_class, end})};
    return may_raise_bound || classes_[0].size() + classes_[1].size() > 0;
  }

  double least(double /*total*/) const override { return 1; }

  void offer(std::span<const Partner> partners) override {
    for (const Partner& partner : partners) {
      if (classes_[0].contains(partner.column) || classes_[1].contains(partner.column)) {
        counts_[partner.column] = partner.value;
        met_.push_back(partner.column);
      } else {
        pass_over(partner.column, partner.value);
      }
    }
  }

  void end_row() override {
    for (Range columns : classes_) {
      while (columns.size() > 0 && may_want_unmet(columns.begin))
        columns.begin = offer_alike(columns);
    }
    for (const Label column : met_) {
      if (counts_[column] != 0) inner_->offer_one({column, std::exchange(counts_[column], 0), 0});
    }
    met_.clear();
    inner_->end_row();
  }

  LeftOut finish() override {
    LeftOut left_out = inner_->finish();
    left_out.add({.unplaced = heaviest_passed_over_});
    return left_out;
  }

  bool may_want(double count, double total) const override {
    return inner_->may_want(count, total);
  }
  bool offer_one(const Partner& partner) override { return inner_->offer_one(partner); }

 private:
  bool may_want_unmet(Label column) const { return may_want(0, labels_.second_margin(column)); }

  void pass_over(Label column, double count) {
    if (count > heaviest_passed_over_ && labels_.admits(row_, column))
      heaviest_passed_over_ = count;
  }

  // Offers the partners that have the total of the first, and returns the label after them. They go
  // by rank, so once an unmet one has lost, all other unmet ones do.
  Label offer_alike(Range columns) {
    const double total = labels_.second_margin(columns.begin);
    const auto is_alike = [&](Label column) { return labels_.second_margin(column) == total; };
    for (; columns.size() > 0 && is_alike(columns.begin); ++columns.begin) {
      const Label column = columns.begin;
      if (column == row_ || !labels_.admits(row_, column)) continue;
      const double count = std::exchange(counts_[column], 0);
      if (!inner_->offer_one({column, count, 0}) && count == 0) return end_of(columns, is_alike);
    }
    return columns.begin;
  }

  std::unique_ptr<AnswerSelector> inner_;
  const Labels& labels_;
  Label row_ = 0;
  std::array<Range, 2> classes_;
  LazyArray<double> counts_;  // by label; all zero between rows
  std::vector<Label> met_;
  double heaviest_passed_over_ = 0;
};

}  // namespace

std::unique_ptr<AnswerSelector> with_unmet_partners(std::unique_ptr<AnswerSelector> selector,
                                                    const Labels& labels) {
  return std::make_unique<WithUnmetPartners>(std::move(selector), labels);
}

}  // namespace crop::internal
