#include "embed/kept_report.hpp"

#include <atomic>
#include <charconv>
#include <deque>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "base/thread_pool.hpp"
#include "input/arrow/table_feed.hpp"
#include "items/item.hpp"
#include "report/write_report.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kRowsBetweenChecks = 1 << 16;

// False unless printing the number gives the text back.
bool read_integer(std::string_view text, bool is_padded, std::int64_t& number) {
  const Digits digits = is_padded ? leading_digits(text.data(), text.size()) : Digits{};
  number = static_cast<std::int64_t>(digits.value);
  if (std::cmp_equal(digits.count, text.size()) && text.front() != '0') return true;
  return std::from_chars(text.begin(), text.end(), number).ec == std::errc() &&
         std::to_string(number) == text;
}

}  // namespace

KeptReport::KeptReport(Report report, unsigned item_types, std::vector<Note> notes,
                       std::size_t threads, Control& control)
    : report_(std::move(report)),
      notes_(std::move(notes)),
      size_(report_.answer.row_count),
      threads_(threads),
      had_numbers_((item_types & TableFeed::kNumbers) != 0) {
  make_room();
  if (report_.answer.for_each_group) {
    report_.answer.for_each_group([&](const Group& group) {
      groups_.push_back(group);
      group_names_.emplace_back(group.name);
    });
    serve_groups();
  }
  has_names_ = (item_types & TableFeed::kText) != 0 || !keep_with_numbers(control);
  if (has_names_) keep_with_names(control);
  serve_rows();
}

void KeptReport::serve_rows() {
  report_.answer.replace_rows([this](const RowVisitor& visit) { visit_rows(visit); });
  report_.answer.names_are_padded = false;
  columns_ = columns_of(report_);
  if (report_.question.kind.weighted) {
    const auto fits = [](double bound) { return std::abs(bound) < 0x1p63; };
    has_whole_counts_ = report_.integer && std::all_of(lowers_, lowers_ + size_, fits) &&
                        std::all_of(uppers_, uppers_ + size_, fits);
  }
}

void KeptReport::make_room() {
  const Answer& answer = report_.answer;
  const bool weighted = report_.question.kind.weighted;
  constexpr std::size_t kMostBytesInARow = 88;
  arrays_ = Region(size_ * kMostBytesInARow + 1);
  std::byte* next = arrays_.data();
  const auto place = [&]<class T>(T*& array, std::size_t count) {
    array = reinterpret_cast<T*>(std::exchange(next, next + count * sizeof(T)));
  };
  place(firsts_, size_);
  place(seconds_, size_);
  place(lowers_, size_);
  if (weighted || !answer.all_tight) place(uppers_, size_);
  if (weighted || report_.has_estimate) place(values_, size_);
  if (report_.question.fdr > 0) place(qs_, size_);
  for (std::size_t side = 0; side < 2 && !report_.measures.empty(); ++side) {
    place(lower_totals_[side], size_);
    if (weighted || !answer.all_tight) place(upper_totals_[side], size_);
  }
  if (answer.certain_count < size_) place(certain_, size_);
  array_bytes_ = static_cast<std::size_t>(next - arrays_.data());
}

void KeptReport::serve_groups() {
  for (std::size_t at = 0; at < groups_.size(); ++at) groups_[at].name = group_names_[at];
  report_.answer.for_each_group = [this](const auto& visit) {
    std::ranges::for_each(groups_, visit);
  };
}

const Group* KeptReport::group_of(std::size_t row) const {
  if (groups_.empty()) return nullptr;
  return &std::ranges::upper_bound(groups_, row, {}, &Group::rows_before)[-1];
}

inline void KeptReport::keep_figures(const Row& row, std::size_t index) {
  lowers_[index] = row.count.lower;
  if (uppers_ != nullptr) uppers_[index] = row.count.upper;
  if (values_ != nullptr) values_[index] = row.value;
  if (qs_ != nullptr) qs_[index] = row.q;
  if (certain_ != nullptr) certain_[index] = row.certain;
  if (lower_totals_[0] == nullptr) return;
  lower_totals_[0][index] = row.total_a.lower;
  lower_totals_[1][index] = row.total_b.lower;
  if (upper_totals_[0] == nullptr) return;
  upper_totals_[0][index] = row.total_a.upper;
  upper_totals_[1][index] = row.total_b.upper;
}

inline Row KeptReport::figures_at(std::size_t index) const {
  Row row;
  row.count = {lowers_[index], (uppers_ != nullptr ? uppers_ : lowers_)[index]};
  row.value = (values_ != nullptr ? values_ : lowers_)[index];
  row.certain = certain_ == nullptr || certain_[index];
  row.q = qs_ != nullptr ? qs_[index] : 0;
  row.group = group_of(index);
  if (lower_totals_[0] == nullptr) return row;
  const auto& upper_totals = upper_totals_[0] != nullptr ? upper_totals_ : lower_totals_;
  row.total_a = {lower_totals_[0][index], upper_totals[0][index]};
  row.total_b = {lower_totals_[1][index], upper_totals[1][index]};
  return row;
}

bool KeptReport::keep_with_numbers(Control& control) {
  const std::int64_t origin = report_.question.kind.indexed ? 1 : 0;
  const bool is_padded = report_.answer.names_are_padded;
  std::atomic<bool> are_numbers = true;
  const auto keep = [&](std::span<const Row> rows, std::uint64_t index, std::string& /*text*/) {
    for (const Row& row : rows) {
      if (!read_integer(row.item_a, is_padded, firsts_[index]) ||
          !read_integer(row.item_b, is_padded, seconds_[index]))
        are_numbers = false;
      firsts_[index] -= origin;
      seconds_[index] -= origin;
      keep_figures(row, index++);
    }
  };
  const auto goes_on = [&](std::string_view /*text*/, std::size_t /*rows*/) {
    control.throw_if_stopped();
    return are_numbers.load();
  };
  if (report_.answer.print_on_threads) {
    report_.answer.print_on_threads({keep, goes_on});
    return are_numbers;
  }
  std::string unused;
  std::uint64_t index = 0;
  report_.answer.for_each_row_while([&](const Row& row) {
    keep({&row, 1}, index++, unused);
    return index % kRowsBetweenChecks != 0 || goes_on({}, 0);
  });
  return are_numbers;
}

void KeptReport::keep_with_names(Control& control) {
  std::deque<std::string> names;
  std::unordered_map<std::string_view, std::int64_t> codes;
  const auto code_of = [&](std::string_view name) {
    if (const auto known = codes.find(name); known != codes.end()) return known->second;
    const auto code = static_cast<std::int64_t>(names.size());
    return codes.emplace(names.emplace_back(name), code).first->second;
  };
  std::size_t index = 0;
  report_.answer.for_each_row([&](const Row& row) {
    const bool is_same = index > 0 && row.item_a == names[firsts_[index - 1]];
    firsts_[index] = is_same ? firsts_[index - 1] : code_of(row.item_a);
    seconds_[index] = code_of(row.item_b);
    keep_figures(row, index);
    if (++index % kRowsBetweenChecks == 0) control.throw_if_stopped();
  });

  std::vector<std::pair<std::uint64_t, std::size_t>> order;
  order.reserve(names.size());
  for (const std::string& name : names) order.emplace_back(order_prefix(name), order.size());
  std::ranges::sort(order, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : item_less(names[a.second], names[b.second]);
  });
  std::vector<std::int64_t> places(names.size());
  for (const auto& [prefix, code] : order) {
    places[code] = static_cast<std::int64_t>(names_.size());
    names_.push_back(std::move(names[code]));
  }
  for (std::int64_t* const items : {firsts_, seconds_}) {
    for (std::int64_t& item : std::span(items, size_)) item = places[item];
  }
}

void KeptReport::visit_rows(const RowVisitor& visit) const {
  const std::int64_t origin = report_.question.kind.indexed ? 1 : 0;
  std::array<std::array<char, 24>, 2> digits{};
  const auto name_of_item = [&](std::int64_t item, std::size_t side) -> std::string_view {
    if (has_names_) return names_[item];
    return {digits[side].data(),
            std::to_chars(digits[side].begin(), digits[side].end(), item + origin).ptr};
  };
  for (std::size_t index = 0; index < size_; ++index) {
    Row row = figures_at(index);
    row.item_a = name_of_item(firsts_[index], 0);
    row.item_b = name_of_item(seconds_[index], 1);
    visit(row);
  }
}

KeptReport::Type KeptReport::type_of(const Column& column) const {
  using enum Column::Field;
  switch (column.field) {
    case kRank:
      return Type::kInteger;
    case kItemA:
    case kItemB:
      return has_names_ ? Type::kName : Type::kInteger;
    case kGroup:
      return Type::kName;
    case kCertain:
      return Type::kTruth;
    case kLower:
    case kUpper:
      return has_whole_counts_ ? Type::kInteger : Type::kReal;
    case kValue:  // of bounds, it is their middle
      return has_whole_counts_ && report_.answer.exact && !report_.has_estimate ? Type::kInteger
                                                                                : Type::kReal;
    default:
      return column.is_count_of_item() ? Type::kInteger : Type::kReal;
  }
}

void KeptReport::copy(const Column& column, std::size_t first, std::size_t count,
                      void* cells) const {
  copy(column, first, count, cells, BulkMeasures(report_.question.population));
}

void KeptReport::copy(const Column& column, std::size_t first, std::size_t count, void* cells,
                      const BulkMeasures& bulk) const {
  using enum Column::Field;
  auto* const integers = static_cast<std::int64_t*>(cells);
  auto* const reals = static_cast<double*>(cells);
  const auto copy_figures = [&](const double* figures) {
    const double* const from = (figures != nullptr ? figures : lowers_) + first;
    if (type_of(column) == Type::kReal) {
      std::copy_n(from, count, reals);
    } else {
      std::transform(from, from + count, integers,
                     [](double figure) { return static_cast<std::int64_t>(figure); });
    }
  };
  switch (column.field) {
    case kRank:
      if (groups_.empty()) return std::iota(integers, integers + count, first + 1);
      for (std::size_t at = first; at < first + count; ++at)
        integers[at - first] = static_cast<std::int64_t>(figures_at(at).rank_at(at + 1));
      return;
    case kGroup:
      for (std::size_t at = 0; at < count; ++at)
        integers[at] = group_of(first + at) - groups_.data();
      return;
    case kItemA:
    case kItemB:
      std::copy_n((column.field == kItemA ? firsts_ : seconds_) + first, count, integers);
      return;
    case kCertain:
      for (std::size_t at = 0; at < count; ++at)
        static_cast<bool*>(cells)[at] = certain_ == nullptr || certain_[first + at];
      return;
    case kLower:
      return copy_figures(lowers_);
    case kUpper:
      return copy_figures(uppers_);
    case kValue:
      return copy_figures(values_);
    default:
      copy_measure(column, first, {reals, count}, bulk);
      if (!column.is_count_of_item()) return;
      for (std::size_t at = 0; at < count; ++at) {
        const auto whole = static_cast<std::int64_t>(reals[at]);
        std::memcpy(&reals[at], &whole, sizeof whole);
      }
  }
}

void KeptReport::copy_measure(const Column& column, std::size_t first, std::span<double> cells,
                              const BulkMeasures& bulk) const {
  const Question& question = report_.question;
  if (!report_.answer.all_tight || question.kind.weighted || column.is_chance() ||
      !groups_.empty()) {
    const CellWriter writer(report_, {});
    for (std::size_t at = 0; at < cells.size(); ++at)
      cells[at] = writer.measure(column, figures_at(first + at));
    return;
  }
  const std::size_t side = column.reverse ? 1 : 0;
  bulk.compute(column.measure, lowers_ + first, lower_totals_[side] + first,
               lower_totals_[1 - side] + first, cells);
}

Region KeptReport::copy_all() const {
  constexpr std::size_t kRowsInCache = 4096;
  const std::size_t column_bytes = (size_ + 1) * sizeof(double);
  Region cells(columns_.size() * column_bytes);
  const auto takes_logs = [](Measure one) { return one == Measure::kLlr || one == Measure::kNpmi; };
  const BulkMeasures bulk(report_.question.population,
                          size_ * std::ranges::count_if(report_.measures, takes_logs));
  ThreadPool pool(std::min(threads_, size_ / kRowsInCache + 1));
  pool.for_ranges(size_, kRowsInCache, [&](std::size_t first, std::size_t end) {
    std::byte* start = cells.data();
    for (const Column& column : columns_) {
      const std::size_t width = type_of(column) == Type::kTruth ? 1 : sizeof(double);
      copy(column, first, end - first, std::exchange(start, start + column_bytes) + first * width,
           bulk);
    }
  });
  return cells;
}

void KeptReport::copy_as_reals(std::string_view name, std::span<double> cells) const {
  const auto column = std::ranges::find(columns_, name, &Column::name);
  if (column == columns_.end() || column->field == Column::Field::kItemA ||
      column->field == Column::Field::kItemB || column->field == Column::Field::kGroup) {
    throw UsageError("the report has no column of figures named '" + std::string(name) + "'");
  }
  const Type type = type_of(*column);
  if (type == Type::kReal) return copy(*column, 0, size_, cells.data());
  std::array<std::int64_t, 1024> strip{};
  for (std::size_t first = 0; first < size_; first += strip.size()) {
    const std::size_t count = std::min(strip.size(), size_ - first);
    copy(*column, first, count, strip.data());
    if (type == Type::kTruth) {
      std::copy_n(reinterpret_cast<const std::uint8_t*>(strip.data()), count, &cells[first]);
    } else {
      std::copy_n(strip.data(), count, &cells[first]);
    }
  }
}

void KeptReport::write(const std::string& path, const std::optional<std::string>& format,
                       Control& control) const {
  const std::optional<ReportFormat> chosen =
      format ? format_named(*format) : format_for_path(path).value_or(ReportFormat::kTsv);
  if (!chosen) throw UsageError("--format is table, tsv, csv, json, html or mtx");
  Output output = Output::file(path);
  Report stoppable = report_;
  stoppable.goes_on = [&](std::uint64_t /*rows*/) {
    control.throw_if_stopped();
    return true;
  };
  write_report(stoppable, *chosen, output);
  output.commit();
}

}  // namespace crop::internal
