#include "embed/call.hpp"

#include <fmt/format.h>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "input/open_baskets.hpp"
#include "options/input_flags.hpp"
#include "options/outcome.hpp"
#include "options/resolve.hpp"
#include "options/values.hpp"

namespace crop::internal {
namespace {

using Describe = std::function<unsigned(Report&)>;  // returns the items' types

class CallRunner {
 public:
  CallRunner(const Call& call, Control& control)
      : call_(call), control_(control), flags_(flags_of(call.subcommand, call.options)) {
    flags_.arguments =
        call.input.paths.empty() ? std::vector{std::string(kInMemory)} : call.input.paths;
    first_notes_ = settle_files(flags_);
    if (flags_.resume)
      adopt_flags(sketch_.emplace(File::open_to_read(*flags_.resume)).header(), flags_);
    query_.emplace(resolve_settings(flags_));
    if (flags_.output == "-") throw UsageError("--output takes a file's name");
    if (flags_.format && !flags_.output) throw UsageError("--format goes with --output");
    resolve_output(flags_);
    for (const Flags::Text& path : {flags_.save, flags_.output}) {
      if (path) promise_file(*path);
    }
    resources_ = query_->plan().source;
    resources_.doorbell = &doorbell_;
  }

  SharedReport run_pairs() {
    CallSource opened(flags_, call_.input, resources_);
    return run(opened.source(), [&](Report& report) {
      if (sketch_) {
        const SketchParameters& saved = sketch_->header().parameters;
        report.sketch_filter = {saved.focus, saved.excluded};
        report.source = sketch_->name() + " and " + report.source;
      }
      return opened.item_types();
    });
  }

  SharedReport run_multiply() {
    const std::vector<std::string>& paths = call_.input.paths;
    const std::size_t max_tile = query_->plan().max_tile;
    const std::unique_ptr<ProductSource> source =
        paths.empty()
            ? open_memory_product(call_.input.matrices, flags_.cosine, resources_, max_tile)
            : open_product(paths[0], paths.size() > 1 ? std::optional(paths[1]) : std::nullopt,
                           resources_, max_tile, {flags_.encoding, flags_.cosine});
    return run(*source, [&](Report& report) {
      describe_product(*source, report);
      return TableFeed::kNumbers;
    });
  }

 private:
  SharedReport run(BasketSource& source, const Describe& describe) {
    std::vector<Note> notes = first_notes_;
    const auto keep = [&](const Outcome& outcome) {
      control_.throw_if_stopped();
      for (Note& note : source.take_notes()) notes.push_back(std::move(note));
      Report report = report_of(outcome, flags_, query_->settings());
      report.source = source.description();
      report.skipped = source.skipped_rows();
      const unsigned item_types = describe(report);
      SharedReport kept = keep_outcome(outcome, flags_, query_->settings(), std::move(report),
                                       item_types, notes, control_);
      if (flags_.output) kept->write(*flags_.output, flags_.format, control_);
      return kept;
    };
    Host host{thread_crew, &doorbell_, sketch_ ? &*sketch_ : nullptr, control_.watchers()};
    host.watchers.on_report = [&](const Outcome& outcome) {
      SharedReport kept = keep(outcome);
      if (call_.on_report) control_.on_callers_thread([&] { call_.on_report(kept); });
    };
    host.watchers.on_way = [&](std::string_view why) {
      if (flags_.verbose) notes.push_back({.text = fmt::format("counting by {}", why)});
    };
    const std::chrono::nanoseconds period(
        flags_.every ? parse_stretch("--every", *flags_.every).time : 0);
    StoppableSource stoppable(source, control_);
    const Control::Listening listening(control_, doorbell_, period);
    return keep(Engine(*query_, host).mine(stoppable));
  }

  const Call& call_;
  Control& control_;
  Flags flags_;
  std::vector<Note> first_notes_;
  std::optional<SketchReader> sketch_;
  std::optional<Query> query_;
  Doorbell doorbell_;
  SourceResources resources_;
};

}  // namespace

Flags flags_of(Subcommand subcommand, const std::vector<std::string>& options) {
  std::vector<const char*> words{"crop",
                                 subcommand == Subcommand::kMultiply ? "multiply" : "pairs"};
  for (const std::string& word : options) {
    if (word.find('\0') != std::string::npos) throw UsageError("an option holds a NUL character");
    words.push_back(word.c_str());
  }
  ParsedFlags parsed = parse_flags(static_cast<int>(words.size()), words.data());
  if (parsed.notice) throw UsageError("--help and --version are for the command");
  if (!parsed.flags.arguments.empty())
    throw UsageError(fmt::format("'{}' is not an option", parsed.flags.arguments.front()));
  return std::move(parsed.flags);
}

CallSource::CallSource(Flags flags, const CallInput& input, const SourceResources& resources) {
  flags.arguments = input.paths.empty() ? std::vector{std::string(kInMemory)} : input.paths;
  InputOptions options = resolve_input(flags);
  options.command = {};  // advice is then only the options to add
  options.open_table = [this, &input, names = options.names_path](const std::string& path) {
    std::shared_ptr<TableFeed> table = path == kInMemory && input.table ? input.table
                                       : input.open_parquet             ? input.open_parquet(path)
                                                                        : nullptr;
    if (table) tables_.push_back(table);
    has_text_files_ |= !table || path == names;
    return table;
  };
  source_ = open_baskets(options, resources);
}

unsigned CallSource::item_types() const {
  unsigned types = has_text_files_ ? TableFeed::kText : 0U;
  for (const std::shared_ptr<TableFeed>& table : tables_) types |= table->item_types;
  return types;
}

SharedReport keep_outcome(const Outcome& outcome, const Flags& flags, const Settings& settings,
                          Report report, unsigned item_types, std::vector<Note> notes,
                          Control& control) {
  for (Note& note : remarks_on(outcome, report, flags, settings)) notes.push_back(std::move(note));
  return std::make_shared<KeptReport>(std::move(report), item_types, std::move(notes),
                                      settings.workers, control);
}

SharedReport run_call(const Call& call, Control& control) {
  CallRunner runner(call, control);
  return call.subcommand == Subcommand::kMultiply ? runner.run_multiply() : runner.run_pairs();
}

}  // namespace crop::internal
