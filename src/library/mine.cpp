#include "embed/arrow_export.hpp"
#include "embed/call.hpp"
#include "input/arrow/built_batch.hpp"
#include "input/arrow/import.hpp"
#include "library/public_errors.hpp"

namespace crop {
namespace internal {
namespace {

// The caller's baskets, or its Arrow stream.
class CallersTable final : public TableFeed {
 public:
  CallersTable(const Source& source, Control& control) : source_(source), control_(control) {
    name = source.stream != nullptr ? "the table" : "the baskets";
    if (source.stream != nullptr) stream_.emplace(*source.stream, name);
  }

  void start(const std::vector<std::size_t>& /*wanted*/) override {}
  std::vector<ArrowBatch> next() override {
    std::optional<ArrowBatch> batch;
    control_.on_callers_thread([&] { batch = stream_ ? stream_->next() : take_baskets(); });
    return batch ? std::vector{std::move(*batch)} : std::vector<ArrowBatch>();
  }

 private:
  std::optional<ArrowBatch> take_baskets() {
    const auto builder = std::make_shared<ColumnBuilder>();
    const BatchTimer timer;
    std::vector<std::string> basket;
    while (!has_ended_ && !builder->is_full() && !(builder->rows() > 0 && timer.is_due())) {
      basket.clear();
      has_ended_ = !source_.next_basket(basket);
      if (has_ended_) break;
      for (const std::string& item : basket) builder->add(item);
      builder->end_row();
    }
    if (builder->rows() == 0) return std::nullopt;
    return batch_of_baskets(builder->as_lists(), builder);
  }

  const Source& source_;
  Control& control_;
  std::optional<ArrowStream> stream_;
  bool has_ended_ = false;
};

CallInput input_of(const Source& source, Control& control) {
  if (source.is_product && (source.paths.empty() || source.paths.size() > 2))
    throw UsageError("a product takes one matrix, for A·Aᵀ, or two, for A·B");
  if (!source.paths.empty()) return {.paths = source.paths};
  if (!source.next_basket && source.stream == nullptr) throw UsageError("the source is empty");
  return {.table = std::make_shared<CallersTable>(source, control)};
}

const KeptReport& kept_in(const std::shared_ptr<const void>& rows) {
  return *static_cast<const KeptReport*>(rows.get());
}

std::string item_text(const KeptReport& report, std::span<const std::int64_t> items,
                      std::size_t row) {
  if (row >= items.size()) throw crop::UsageError("there is no row " + std::to_string(row));
  return report.has_names() ? report.names()[items[row]] : std::to_string(items[row]);
}

std::vector<std::string> texts_of(const std::vector<Note>& notes, Note::Level level) {
  std::vector<std::string> texts;
  for (const Note& note : notes) {
    if (note.level == level) texts.push_back(note.text);
  }
  return texts;
}

}  // namespace
}  // namespace internal

using internal::kept_in;

std::size_t Result::size() const { return kept_in(rows_).size(); }
std::uint64_t Result::baskets() const { return kept_in(rows_).report().baskets; }
std::uint64_t Result::pairs_seen() const { return kept_in(rows_).report().pairs_seen; }
double Result::unlisted_upper() const { return kept_in(rows_).report().answer.unlisted_upper; }
bool Result::exact() const { return kept_in(rows_).report().answer.exact; }
bool Result::complete() const { return kept_in(rows_).report().complete; }

std::string Result::item_a(std::size_t row) const {
  return internal::item_text(kept_in(rows_), kept_in(rows_).firsts(), row);
}

std::string Result::item_b(std::size_t row) const {
  return internal::item_text(kept_in(rows_), kept_in(rows_).seconds(), row);
}

std::string Result::group(std::size_t row) const {
  if (row >= size()) throw UsageError("there is no row " + std::to_string(row));
  const internal::Group* group = kept_in(rows_).group_of(row);
  return group != nullptr ? std::string(group->name) : "";
}

std::vector<std::string> Result::columns() const {
  std::vector<std::string> names;
  for (const internal::Column& column : kept_in(rows_).columns()) names.push_back(column.name);
  return names;
}

std::vector<double> Result::column(std::string_view name) const {
  std::vector<double> figures(size());
  internal::with_public_errors([&] { kept_in(rows_).copy_as_reals(name, figures); });
  return figures;
}

std::vector<std::string> Result::notes() const {
  return internal::texts_of(kept_in(rows_).notes(), internal::Note::Level::kInfo);
}

std::vector<std::string> Result::warnings() const {
  return internal::texts_of(kept_in(rows_).notes(), internal::Note::Level::kWarning);
}

void Result::write(const std::string& path) const {
  internal::Control never_stopped;
  internal::with_public_errors([&] { kept_in(rows_).write(path, std::nullopt, never_stopped); });
}

void Result::to_arrow(ArrowArrayStream* stream) const {
  export_report(std::static_pointer_cast<const internal::KeptReport>(rows_), *stream);
}

Result mine(const Source& source, const std::vector<std::string>& options,
            const Watchers& watchers) {
  return internal::with_public_errors([&] {
    internal::Control control;
    internal::Call call{
        source.is_product ? internal::Subcommand::kMultiply : internal::Subcommand::kPairs, options,
        internal::input_of(source, control)};
    if (watchers.on_report) {
      call.on_report = [&](internal::SharedReport kept) {
        watchers.on_report(Result(std::move(kept)));
      };
    }
    const auto tick = [&] {
      const internal::Progress progress = control.progress();
      if (watchers.on_progress)
        watchers.on_progress({progress.stage, progress.pass, progress.share.value_or(-1)});
    };
    internal::SharedReport kept;
    control.supervise([&] { kept = run_call(call, control); }, tick);
    return Result(std::move(kept));
  });
}

}  // namespace crop
