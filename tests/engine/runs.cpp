#include "engine/runs.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "engine/exact/whole_rows.hpp"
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
    Plan& plan = const_cast<Plan&>(query.plan());  // no setting goes under 4M
    if (trial.tile_items != 0) plan.tile_items = trial.tile_items;
    if (trial.rows_bytes != 0) {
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
  void note(Bytes message) {
    const std::size_t kind = head_of(message).kind;
    Paths& paths = result.paths;
    if (kind == AnyOrder(CountClassic{}).index()) ++paths.rounds;
    if (kind == AnyOrder(AddSums{}).index()) {
      const std::optional<double> cut = order_in<AddSums>(message).cut;
      paths.rounds += cut ? 1 : 0;
      paths.rounds_with_a_cut += cut > 0 ? 1 : 0;
    }
    if (kind != AnyOrder(CountRows{}).index()) return;
    const auto order = order_in<CountRows>(message);
    if (!order.is_first_piece) return;
    const Block& block = order.block;
    trial_.before_block(paths);
    ++paths.blocks;
    paths.sorted_blocks += block.is_sorted ? 1 : 0;
    paths.with_pair_tables += block.dense.pair_tables.empty() ? 0 : 1;
    paths.bit_matrices += block.dense.slabs.empty() ? 0 : 1;
    paths.blocks_in_pieces += order.is_last_piece ? 0 : 1;
    paths.blocks_of_wide_labels += order.labels.are_narrow() ? 0 : 1;
    paths.most_open_files = std::max(paths.most_open_files, tmpdir_.open_files());
    paths.workers_used.insert(
        std::set(order.worker_starts.begin(), order.worker_starts.end()).size() - 1);
    for (const Label row : block.rows) {
      if (row >= block.dense.items)
        paths.counter_bytes.insert(counter_bytes(order.labels.reach(row)));
    }
  }

  const Trial& trial_;
  OwnTmpdir tmpdir_;
};

}  // namespace

TrialResult run_way(WayKind kind, const Sample& sample, const Trial& trial) {
  if (kind == WayKind::kClassic) return run_mine(sample, trial);
  Bench bench(sample, trial);
  const Query& query = bench.query;
  if (kind == WayKind::kSummaries) {
    Engine engine(query, bench.host);
    engine.read(bench.source);
    bench.result.found = KeptFinding(engine.report(query.settings()));
    return bench.result;
  }
  Team team(query.plan(), bench.host.make_crew, bench.host.doorbell);
  Intake intake(query.settings(), query.plan(), team.threads(), team.stats(), bench.host.doorbell);
  intake.set_limits(query.plan().copy);
  intake.attach(bench.source);
  WholeRows rows(query, team, intake);
  bench.result.complete = rows.read_on(intake.fill(), [] {});
  bench.result.found = KeptFinding(rows.report());
  bench.result.passes = team.stats().passes;
  return bench.result;
}

TrialResult run_mine(const Sample& sample, const Trial& trial) {
  Bench bench(sample, trial);
  const Outcome outcome = Engine(bench.query, bench.host).mine(bench.source);
  bench.result.found = KeptFinding(outcome);
  bench.result.passes = outcome.stats.passes;
  bench.result.complete = outcome.complete;
  bench.result.loads = outcome.stats.workers;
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
