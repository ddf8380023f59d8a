// A kept report as bytes, and back.
#include "embed/flat_bytes.hpp"
#include "embed/kept_report.hpp"

namespace crop::internal {
namespace {

// `Flat` is a FlatWriter, whose subjects are const, or a FlatReader.
template <class Flat, class AnyReport>
void transfer_report(Flat& flat, AnyReport& report) {
  const auto plain = [&](auto&... fields) { (flat.value(fields), ...); };
  const auto text = [&](auto&... texts) { (flat.values(texts), ...); };
  auto& answer = report.answer;
  plain(answer.row_count, answer.certain_count, answer.exact, answer.all_tight, answer.more_tie,
        answer.unlisted_upper, answer.tests, answer.items_without_rows);
  plain(report.question, report.has_estimate, report.has_own_population, report.baskets,
        report.pairs_seen, report.passes, report.complete, report.skipped, report.rows,
        report.columns, report.integer);
  flat.values(report.measures);
  flat.values(report.source);
  flat.optional_values(report.worker_pairs);
  flat.optional_values(report.time);
  flat.list(report.sketch_filter.items, text);
  flat.list(report.sketch_filter.excluded, text);
  flat.list(report.paths, text);
  flat.list(report.settings, [&](auto& one) { text(one.option, one.value, one.help); });
}

}  // namespace

template <class Flat, class Self>
void KeptReport::transfer_facts(Flat& flat, Self& self) {
  const auto text = [&](auto& one) { flat.values(one); };
  transfer_report(flat, self.report_);
  flat.list(self.notes_, [&](auto& note) {
    flat.value(note.level);
    flat.values(note.text);
  });
  flat.value(self.threads_);
  flat.value(self.had_numbers_);
  flat.value(self.has_names_);
  flat.list(self.names_, text);
  flat.list(self.group_names_, text);
  flat.values(self.groups_);
}

std::string KeptReport::to_bytes() const {
  FlatWriter out;
  transfer_facts(out, *this);
  out.value(report_.answer.for_each_group != nullptr);
  out.array(arrays_.data(), array_bytes_);
  return std::move(out.bytes);
}

KeptReport::KeptReport(std::string_view bytes) {
  FlatReader in{bytes};
  transfer_facts(in, *this);
  bool has_groups = false;
  in.value(has_groups);
  if (has_groups) serve_groups();
  size_ = report_.answer.row_count;
  in.require(size_, 1);
  make_room();
  in.array(arrays_.data(), array_bytes_);
  serve_rows();
}

}  // namespace crop::internal
