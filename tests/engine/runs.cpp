#include "engine/runs.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "engine/rows/whole_rows.hpp"
#include "engine/summaries/classic.hpp"
#include "engine/summaries/summaries.hpp"
#include "rows/row_kernel.hpp"

namespace crop::internal {
namespace {

// Points TMPDIR at a folder of its own, or at none.
class OwnTmpdir {
 public:
  explicit OwnTmpdir(bool exists) {
    if (exists) std::filesystem::create_directory(folder_ / "tmp");
    setenv("TMPDIR", (folder_ / "tmp").c_str(), 1);
  }
  OwnTmpdir(const OwnTmpdir&) = delete;
  OwnTmpdir& operator=(const OwnTmpdir&) = delete;
  ~OwnTmpdir() { setenv("TMPDIR", before_.c_str(), 1); }

  int open_files() const {
    const std::string prefix = std::filesystem::weakly_canonical(folder_ / "tmp");
    int count = 0;
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
      std::error_code closed;
      count += std::filesystem::read_symlink(entry, closed).string().starts_with(prefix) ? 1 : 0;
    }
    return count;
  }

 private:
  std::string before_ = temporary_folder();
  Folder folder_;
};

// Reads each message before the workers do.
class WatchedCrew final : public Crew {
 public:
  WatchedCrew(std::unique_ptr<Crew> crew, std::function<void(Bytes)> watch)
      : crew_(std::move(crew)), watch_(std::move(watch)) {}

  std::size_t size() const override { return crew_->size(); }
  Region& board() override { return crew_->board(); }
  void post(std::size_t size) override {
    watch_({board().data(), size});
    crew_->post(size);
  }
  void collect(const Receiver& receive, Order order) override { crew_->collect(receive, order); }
  void check() override { crew_->check(); }

 private:
  std::unique_ptr<Crew> crew_;
  std::function<void(Bytes)> watch_;
};

Settings settings_for(const Sample& sample, Settings settings) {
  const Entries entries = settings.question.kind.entries;
  settings.question.kind = sample.is_product ? kMatrixEntries : sample.kind;
  settings.question.kind.entries = entries;
  return settings;
}

// What both kinds of run need.
class Bench {
 public:
  Bench(const Sample& sample, const Trial& trial)
      : query(settings_for(sample, trial.settings)),
        source(sample, trial.source),
        host(trial.host),
        trial_(trial),
        tmpdir_(trial.has_tmpdir) {
    if (trial.rows_bytes != 0) {
      Plan& plan = const_cast<Plan&>(query.plan());  // no setting goes under 4M
      plan.rows_bytes = plan.copy.most_batch_bytes = trial.rows_bytes;
      plan.overflow_batch_bytes = trial.rows_bytes / 4;
    }
    host.make_crew = [this](std::size_t workers, std::size_t board, const WorkerFactory& make) {
      return std::make_unique<WatchedCrew>(trial_.host.make_crew(workers, board, make),
                                           [this](Bytes message) { note(message); });
    };
    host.watchers.on_way = [this](std::string_view why) { result.ways.emplace_back(why); };
  }

  Query query;
  SampleSource source;
  Host host;
  TrialResult result;

 private:
  void note(Bytes bytes) {
    MessageReader message(bytes);
    const auto kind = message.get<std::size_t>();
    Paths& paths = result.paths;
    if (kind == AnyOrder(Summarise{}).index() || kind == AnyOrder(CountClassic{}).index()) {
      ++paths.rounds;
    }
    if (kind == AnyOrder(Summarise{}).index()) {
      read_round(message);
      paths.rounds_with_a_cut += message.get<Summarise>().cut > 0 ? 1 : 0;
    }
    if (kind != AnyOrder(CountRows{}).index()) return;
    const RoundShape shape = read_round(message).shape;
    const auto order = message.get<CountRows>();
    if (!order.block.is_first_piece) return;
    trial_.before_block(paths);
    ++paths.blocks;
    paths.sorted_blocks += order.block.sorted ? 1 : 0;
    paths.with_pair_tables += shape.pair_tables != 0 ? 1 : 0;
    paths.bit_matrices += shape.bitset_words != 0 ? 1 : 0;
    paths.blocks_in_pieces += order.block.is_whole() ? 0 : 1;
    paths.blocks_of_wide_labels += shape.narrow() ? 0 : 1;
    paths.most_open_files = std::max(paths.most_open_files, tmpdir_.open_files());
    for (const Label row : order.rows) {
      if (shape.has_dense() && row < shape.second_class) continue;
      paths.counter_bytes.insert(counter_bytes(order.reach(row)));
    }
  }

  const Trial& trial_;
  OwnTmpdir tmpdir_;
};

std::unique_ptr<Way> make_way(WayKind kind, const Query& query, Reading& reading, CrewLink& link) {
  if (kind == WayKind::kClassic) return std::make_unique<Classic>(query, reading, link);
  if (kind == WayKind::kWholeRows) return std::make_unique<WholeRows>(query, reading, link);
  return std::make_unique<Summaries>(query, reading, link, FirstPass{false, std::nullopt});
}

}  // namespace

TrialResult run_way(WayKind kind, const Sample& sample, const Trial& trial) {
  Bench bench(sample, trial);
  const Query& query = bench.query;
  const Plan& plan = query.plan();
  CrewLink link(plan, bench.host.make_crew, bench.host.doorbell);
  ThreadPool pool(plan.threads);
  Reading reading(query.settings(), plan, kind == WayKind::kWholeRows ? plan.copy : plan.rounds,
                  {pool, link.stats(), bench.host.doorbell});
  const std::unique_ptr<Way> way = make_way(kind, query, reading, link);
  reading.attach(bench.source);
  const Reading::Ending ending = reading.read([&](Reading::Event event) {
    if (event == Reading::Event::kEmpty) return way->make_room();
    way->take_batch();
    return true;
  });
  bench.result.complete = ending == Reading::Ending::kWhole;
  if (bench.result.complete) bench.result.found = KeptFinding(way->report(query.settings()));
  bench.result.passes = link.stats().passes;
  return bench.result;
}

TrialResult run_mine(const Sample& sample, const Trial& trial) {
  Bench bench(sample, trial);
  const Outcome outcome = mine(bench.source, bench.query, bench.host);
  bench.result.found = KeptFinding(outcome);
  bench.result.passes = outcome.stats.passes;
  bench.result.complete = outcome.complete;
  return bench.result;
}

std::vector<Question> some_questions(double minimum) {
  return {{.top = 50, .minimum = minimum},
          {.top = kAllRows, .minimum = minimum + 1},
          {.top = kAllRows, .minimum = minimum, .per_item = 3},
          {.top = 200, .minimum = minimum, .rank_by = Measure::kLift},
          {.top = kAllRows,
           .minimum = minimum,
           .rank_by = Measure::kCosine,
           .per_item = 2,
           .grouped = true}};
}

std::string text_of(const Question& question) {
  return fmt::format("top {}, minimum {}, by {}, {} per item{}", question.top, question.minimum,
                     name_of(question.rank_by), question.per_item,
                     question.grouped ? ", grouped" : "");
}

testing::AssertionResult is_true(const TrialResult& result, const PlainCount& truth) {
  const std::string fault = truth.fault_in_claims(result.found);
  if (fault.empty()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << text_of(result.found.question) << ": " << fault;
}

testing::AssertionResult is_exact(const TrialResult& result, const PlainCount& truth) {
  if (result.found.claims.exact && !result.found.rows.empty()) return is_true(result, truth);
  return testing::AssertionFailure() << text_of(result.found.question) << ": not exact, or empty";
}

}  // namespace crop::internal
