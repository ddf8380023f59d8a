#include "engine/finding.hpp"

#include <deque>
#include <memory>

#include "answer/proof.hpp"

namespace crop::internal {

void make_part_of_the_whole(Finding& finding) {
  Answer& answer = finding.answer;
  if (!finding.question.qualifies(finding.heaviest)) return;
  answer.exact = answer.more_tie = false;
  answer.unlisted_upper = std::max(answer.unlisted_upper, finding.heaviest);
  const Proof proof(finding.question, finding.heaviest);
  if (proof.is_safe(0)) return;
  answer.replace_rows([proof, rows = std::move(answer.for_each_row)](const RowVisitor& visit) {
    rows([&](Row row) {
      row.certain = row.certain && proof.is_safe(row.count.magnitude().lower);
      visit(row);
    });
  });
  answer.certain_count = 0;
  answer.for_each_row([&](const Row& row) { answer.certain_count += row.certain ? 1 : 0; });
}

void keep_own_rows(Answer& answer, std::size_t memory) {
  struct Kept {
    std::deque<std::string> names;
    std::deque<Row> rows;
  };
  const auto kept = std::make_shared<Kept>();
  std::size_t bytes = 0;
  answer.certain_count = 0;
  answer.for_each_row([&](Row row) {
    bytes += sizeof row + 2 * sizeof(std::string) + row.item_a.size() + row.item_b.size();
    if (bytes > memory) {
      answer.exact = answer.more_tie = false;
      answer.unlisted_upper = std::max(answer.unlisted_upper, row.count.largest());
      return;
    }
    row.item_a = kept->names.emplace_back(row.item_a);
    row.item_b = kept->names.emplace_back(row.item_b);
    kept->rows.push_back(row);
    answer.certain_count += row.certain ? 1 : 0;
  });
  answer.row_count = kept->rows.size();
  answer.names_are_padded = false;
  answer.replace_rows(
      [kept](const RowVisitor& visit) { std::ranges::for_each(kept->rows, visit); });
}

}  // namespace crop::internal
