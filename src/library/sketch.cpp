#include "base/error.hpp"
#include "crop/crop.hpp"
#include "embed/sketch_check.hpp"
#include "engine/engine.hpp"
#include "library/basket_buffer.hpp"
#include "library/public_errors.hpp"

namespace crop {
namespace {

using internal::File;
using internal::SketchReader;
using internal::with_public_errors;

internal::Settings settings_for(std::size_t memory, internal::SketchParameters parameters) {
  if (memory < internal::kLeastMemory) throw Error("a sketch needs at least 4 MiB of memory");
  internal::Settings settings;
  settings.question.kind = parameters.kind;
  settings.parameters = std::move(parameters);
  settings.memory = memory;
  settings.keep_all = true;  // the question is not known yet
  return settings;
}

std::uint64_t whole(double count) { return static_cast<std::uint64_t>(count); }

Report report_of(const internal::Outcome& outcome) {
  Report report{.pairs = {},
                .baskets = outcome.totals.baskets,
                .pairs_seen = outcome.totals.pairs_seen,
                .unlisted_upper = whole(outcome.answer.unlisted_upper),
                .exact = outcome.answer.exact,
                .complete = outcome.complete};
  report.pairs.reserve(outcome.answer.row_count);
  outcome.answer.for_each_row([&](const internal::Row& row) {
    report.pairs.push_back({std::string(row.item_a), std::string(row.item_b),
                            whole(row.count.lower), whole(row.count.upper), row.certain});
  });
  return report;
}

}  // namespace

class Sketch::State {
 public:
  explicit State(internal::Settings settings)
      : engine_(internal::Query(std::move(settings)), {internal::local_crew}) {}

  bool spent() const { return spent_; }
  internal::BasketBuffer& buffer() { return buffer_; }

  void read_buffer() {
    if (!buffer_.empty()) change([&] { engine_.read(buffer_); });
  }

  void load(SketchReader& reader) {
    change([&] { engine_.load([&](internal::SketchLoader& loader) { loader.add(reader); }); });
  }

  void merge(const File& file) {
    catch_up();
    SketchReader trial = read_from_start(file);
    check_for_merge(trial, engine_.query().settings().parameters, engine_.totals());
    check_for_damage(trial);
    SketchReader reader = read_from_start(file);
    load(reader);
  }

  Report report(std::uint64_t top, std::uint64_t min_count) {
    catch_up();
    internal::Settings asking;
    asking.question = {.kind = engine_.query().settings().question.kind,
                       .top = top,
                       .minimum = static_cast<double>(min_count)};
    return report_of(engine_.report(asking));
  }

  void save(const std::string& path) {
    catch_up();
    engine_.save(path);
  }

 private:
  // What follows this only reads the summaries, and so can fail without harm.
  void catch_up() {
    read_buffer();
    change([&] { engine_.catch_up(); });
  }

  template <class Change>
  void change(const Change& make) {
    spent_ = true;
    make();
    spent_ = false;
  }

  internal::Engine engine_;
  internal::BasketBuffer buffer_{engine_.query().plan()};
  bool spent_ = false;
};

Sketch::Sketch(std::size_t memory, std::uint64_t seed)
    : state_(with_public_errors([&] {
        return std::make_unique<State>(settings_for(memory, {seed, {}, {}}));
      })) {}
Sketch::Sketch(std::unique_ptr<State> state) : state_(std::move(state)) {}
Sketch::Sketch(Sketch&& other) noexcept = default;
Sketch& Sketch::operator=(Sketch&& other) noexcept = default;
Sketch::~Sketch() = default;

Sketch::State& Sketch::state() {
  if (!state_ || state_->spent()) throw Error("the sketch was moved from, or has failed before");
  return *state_;
}

void Sketch::begin_basket() { state().buffer().begin_basket(); }

void Sketch::add_item(std::string_view item) {
  with_public_errors([&] { state_->buffer().add_item(item); });
}

void Sketch::end_basket() {
  with_public_errors([&] {
    state_->buffer().end_basket();
    if (state_->buffer().full()) state_->read_buffer();
  });
}

Report Sketch::report(std::uint64_t top, std::uint64_t min_count) {
  if (top == 0) throw Error("a report needs a top of at least 1");
  return with_public_errors([&] { return state().report(top, min_count); });
}

void Sketch::save(const std::string& path) {
  with_public_errors([&] { state().save(path); });
}

Sketch Sketch::load(const std::string& path, std::size_t memory) {
  return with_public_errors([&] {
    SketchReader reader(File::open_to_read(path));
    require_whole(reader);
    auto state = std::make_unique<State>(settings_for(memory, reader.header().parameters));
    state->load(reader);
    return Sketch(std::move(state));
  });
}

void Sketch::merge(const std::string& path) {
  with_public_errors([&] { state().merge(File::open_to_read(path)); });
}

// The stored form is the one way from one budget's summaries into another's.
void Sketch::merge(Sketch& other) {
  with_public_errors([&] {
    const File file = File::temporary();
    other.save(path_of_open_file(file));
    state().merge(file);
  });
}

}  // namespace crop
