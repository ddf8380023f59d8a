#include "embed/live_sketch.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "embed/sketch_check.hpp"
#include "options/outcome.hpp"
#include "options/resolve.hpp"

namespace crop::internal {
namespace {

// So few pairs are counted in a moment.
constexpr std::uint64_t kPairsOfAMoment = 1 << 21;

}  // namespace

void LiveSketch::Origin::add(const Origin& more) {
  item_types |= more.item_types;
  if (more.skipped) skipped = skipped.value_or(0) + *more.skipped;
}

LiveSketch::LiveSketch(Options options, bool has_weights)
    : options_(std::move(options)), has_weights_(has_weights) {
  const Flags flags = flags_with({});
  settings_for(flags);  // which refuses wrong options now
  if (!flags.exclude_file) return;
  // Each call parses the options anew, and by then the file may be gone, or a pipe empty.
  std::erase_if(options_, [](const std::string& word) { return word.starts_with("--exclude"); });
  for (const std::string& name : flags.excluded) options_.push_back("--exclude=" + name);
}

Flags LiveSketch::flags_with(const Options& options) const {
  Options words = options_;
  words.insert(words.end(), options.begin(), options.end());
  Flags flags = flags_of(Subcommand::kPairs, words);
  flags.arguments = {std::string(kInMemory)};  // or it would be standard input
  if (adopted_) adopt_flags(*adopted_, flags);
  return flags;
}

Settings LiveSketch::settings_for(const Flags& flags) const {
  Settings settings = resolve_settings(flags);
  settings.question.kind.basket_weights = has_weights_;
  settings.keep_all = true;  // the question is not known yet
  return Query(settings).settings();
}

Settings LiveSketch::engine_settings() const {
  Settings settings = settings_for(flags_with(aim_ ? aim_->question : Options()));
  if (aim_ && is_by_count(settings.question)) {
    settings.keep_all = false;
    settings.question.minimum /= static_cast<double>(aim_->parts);  // the parts' cuts add up
  }
  return settings;
}

LiveSketch::~LiveSketch() {
  if (doorbell_) doorbell_->abandon();
}

Engine& LiveSketch::engine(Control& control) {
  while (counting_.valid() && counting_.wait_for(Control::kTick) != std::future_status::ready)
    control.throw_if_stopped();
  if (counting_.valid()) commit([&] { counting_.get(); });
  if (is_spent_) throw Error("the sketch has failed before");
  if (!doorbell_ || doorbell_->is_abandoned()) doorbell_.emplace();
  doorbell_->answer();
  if (engine_) return *engine_;
  engine_.emplace(Query(engine_settings()), Host{thread_crew, &*doorbell_});
  if (gate_) engine_->admit_only(gate_(engine_->query()));
  if (!checkpoint_.is_open()) return *engine_;
  try {
    SketchReader reader = read_from_start(checkpoint_);
    engine_->load([&](SketchLoader& loader) { loader.add(reader); });
    engine_->catch_up();
  } catch (...) {
    engine_.reset();
    throw;
  }
  return *engine_;
}

void LiveSketch::keep_checkpoint() {
  if (is_empty_ || checkpoint_.is_open()) return;
  File file = File::temporary();
  engine_->save_counted(path_of_open_file(file));
  checkpoint_ = std::move(file);
}

void LiveSketch::drop_engine() {
  if (doorbell_) doorbell_->abandon();
  engine_.reset();
}

void LiveSketch::commit(const std::function<void()>& change) {
  is_spent_ = true;
  change();
  is_spent_ = is_empty_ = false;
  checkpoint_ = File();
}

std::vector<Note> LiveSketch::add(const CallInput& input, const Options& options,
                                  Control& control) {
  const Flags flags = flags_with(options);
  settings_for(flags);
  if (flags.weight_column && !has_weights_) {
    if (!is_empty_)
      throw UsageError("this sketch began without weights, so it cannot take --weight-column");
    has_weights_ = true;
    drop_engine();
  }
  SourceResources resources = engine(control).query().plan().source;
  resources.doorbell = &*doorbell_;
  CallSource opened(flags, input, resources);
  StoppableSource source(opened.source(), control);
  bool has_counted = false;
  try {
    {
      const Control::Listening listening(control, *doorbell_);
      control.watchers().on_pass(1, source);
      engine_->read(source, [&] {
        if (!has_counted) keep_checkpoint();
        has_counted = true;
      });
      if (has_counted) engine_->catch_up();
    }
    control.throw_if_stopped();
  } catch (...) {
    engine_->drop_uncounted();
    if (has_counted) drop_engine();
    throw;
  }
  commit([&] {
    if (engine_->uncounted_pairs() <= kPairsOfAMoment) return engine_->catch_up();
    counting_ = std::async(std::launch::async, [this] { engine_->catch_up(); });
  });
  origin_.add({opened.item_types(), opened.source().skipped_rows()});
  return source.take_notes();
}

void LiveSketch::merge(const File& file, const std::optional<Origin>& origin, Control& control) {
  SketchReader trial = read_from_start(file);
  const bool had_weights = has_weights_;
  try {
    if (is_empty_) {
      require_whole(trial);
      adopted_ = trial.header();
      has_weights_ = had_weights || adopted_->parameters.kind.basket_weights;
      drop_engine();
    }
    const SketchParameters& parameters = engine(control).query().settings().parameters;
    check_for_merge(trial, parameters, engine_->totals());
    if (!origin) check_for_damage(trial);
    control.throw_if_stopped();
  } catch (...) {
    if (is_empty_) {
      adopted_.reset();
      has_weights_ = had_weights;
      drop_engine();
    }
    throw;
  }
  SketchReader reader = read_from_start(file);
  commit([&] {
    engine_->load([&](SketchLoader& loader) { loader.add(reader); });
    engine_->catch_up();
  });
  origin_.add(origin.value_or(Origin{TableFeed::kText, std::nullopt}));
}

SharedReport LiveSketch::report(const Options& options, Control& control, const Review& review) {
  const Flags flags = flags_with(options);
  const Settings asking = settings_for(flags);
  const SketchParameters& saved = engine(control).query().settings().parameters;
  const Control::Listening listening(control, *doorbell_);
  Outcome outcome = engine_->report(asking);
  control.throw_if_stopped();
  std::vector<Note> notes = review ? review(outcome, asking) : std::vector<Note>();
  Report report = report_of(outcome, flags, asking);
  report.source = "a sketch";
  report.sketch_filter = {saved.focus, saved.excluded};
  report.skipped = origin_.skipped;
  return keep_outcome(outcome, flags, asking, std::move(report), origin_.item_types,
                      std::move(notes), control);
}

void LiveSketch::save(const std::string& path, Control& control) { engine(control).save(path); }

}  // namespace crop::internal
