#include "engine/job.hpp"

#include <utility>

#include "engine/classic_pass.hpp"
#include "engine/further_passes.hpp"
#include "engine/lone_round.hpp"
#include "engine/sketch_saver.hpp"

namespace crop::internal {
namespace {

// A shard has proved its rows among its own pairs, and knows of the others only that they are at
// most `elsewhere`.
Answer as_part_of_the_whole(Answer answer, const Question& question, double elsewhere) {
  if (elsewhere < question.minimum || elsewhere == 0) return answer;
  const bool unlimited = question.top == kAllRows && question.per_item == 0;
  answer.exact = answer.more_tie = false;
  answer.unlisted_upper = std::max(answer.unlisted_upper, elsewhere);
  answer.for_each_row = [=, rows = std::move(answer.for_each_row)](const RowVisitor& visit) {
    rows([&](Row row) {
      row.certain =
          row.certain &&
          (unlimited || (question.ranks_by_count() && row.count.magnitude().lower >= elsewhere));
      visit(row);
    });
  };
  answer.certain_count = 0;
  answer.for_each_row([&](const Row& row) { answer.certain_count += row.certain ? 1 : 0; });
  return answer;
}

// The intake must let go of a source before its owner does, however the run ends.
class Attachment {
 public:
  explicit Attachment(Intake& intake) : intake_(intake) {}
  Attachment(const Attachment&) = delete;
  Attachment& operator=(const Attachment&) = delete;
  ~Attachment() { intake_.detach(); }

 private:
  Intake& intake_;
};

}  // namespace

Job::Job(Settings settings, const CrewFactory& make_crew, Doorbell* doorbell)
    : doorbell_(doorbell), work_(std::move(settings), make_crew, doorbell) {}

void Job::load(const std::function<void(SketchLoader&)>& load) {
  summarise_batch();
  SketchLoader loader(work_);
  load(loader);
  loader.finish();
  summarised_ = work_.totals;
  complete_ = complete_ && loader.complete();
  lone_ = false;
  loaded_ = true;
}

void Job::read(BasketSource& source) {
  const Attachment attachment(work_.intake);
  source_ = &source;
  work_.intake.attach(source);
  read_first_pass({});
  source_ = nullptr;
}

void Job::catch_up() {
  summarise_batch();
  work_.link.wait();
}

Outcome Job::report(const Settings& asking) {
  summarise_batch();
  const Question question = asking.question_for(work_.totals.baskets);
  return outcome_of(first_pass_.report(question), question);
}

void Job::save(const std::string& path) {
  summarise_batch();
  save_sketch(work_, complete_, path);
}

void Job::begin_pass(BasketSource& source, const RunOptions& options) {
  work_.intake.attach(source);
  ++passes_;
  if (options.watchers.on_pass) options.watchers.on_pass(passes_, source);
}

bool Job::wants_exact(const RunOptions& options) const {
  if (loaded_ || work_.settings.classic || options.passes == RunOptions::Passes::kOne) return false;
  return options.passes == RunOptions::Passes::kUntilExact || source_->is_stored();
}

Outcome Job::run(BasketSource& source, const RunOptions& options) {
  const Attachment attachment(work_.intake);
  source_ = &source;
  may_read_again_ = wants_exact(options);
  const auto sample_memory = [this, &options] {
    if (!options.measure_memory) return;
    work_.stats.peak_memory = std::max(work_.stats.peak_memory, work_.link.crew().memory_in_use());
  };
  work_.link.on_counted([this, &options, sample_memory] {
    sample_memory();
    if (options.watchers.on_round) options.watchers.on_round(work_.stats);
  });
  begin_pass(source, options);
  complete_ = read_first_pass(options);

  const Question question = work_.settings.question_for(work_.totals.baskets);
  const bool counted = lone_ && !work_.settings.classic;
  const Finding finding = find(question);
  may_read_again_ = false;
  if (options.save_path) save(*options.save_path);
  const bool loose_totals = work_.settings.needs_totals && work_.ledger.has_forgotten();
  const bool proved = counted || (finding.answer.exact && !loose_totals);
  Outcome outcome = proved || !complete_ || !wants_exact(options)
                        ? outcome_of(finding, question)
                        : settle_outcome(finding, question, options);
  outcome.complete = answer_doorbell([] {}) && outcome.complete;
  work_.link.wait();
  work_.link.on_counted({});
  sample_memory();
  return outcome;
}

bool Job::read_first_pass(const RunOptions& options) {
  const std::uint64_t every = options.report_every;
  const std::uint64_t before = work_.totals.baskets;
  for (;;) {
    if (work_.intake.batch().baskets == 0) work_.make_room(kCrowded);
    const Intake::Stop stop =
        work_.fill(every == 0 ? kNoLimit : every - (work_.totals.baskets - before) % every);
    work_.totals.baskets = summarised_.baskets + work_.intake.batch().baskets;
    work_.totals.pairs_seen = summarised_.pairs_seen + work_.batch_pairs();
    switch (stop) {
      case Intake::Stop::kFull:
        summarise_batch();
        break;
      case Intake::Stop::kQuota:
        report_live(options);
        break;
      case Intake::Stop::kInterrupted:
        if (!answer_doorbell([&] { report_live(options); })) return false;
        break;
      case Intake::Stop::kEnd:
        return answer_doorbell([] {});  // the report is about to come
    }
  }
}

bool Job::answer_doorbell(const std::function<void()>& report_now) {
  const unsigned reasons = doorbell_ == nullptr ? 0 : doorbell_->answer();
  if ((reasons & Doorbell::kChildEnded) != 0) work_.link.crew().check();
  if ((reasons & Doorbell::kStop) != 0) return false;
  if ((reasons & Doorbell::kReport) == 0) return true;
  report_now();
  // Nothing has been read since. If reports took longer than a tick, nothing ever would be.
  return answer_doorbell([] {});
}

void Job::report_live(const RunOptions& options) {
  // Ranking a lone round again at every tick would take ever longer.
  if (work_.settings.live) summarise_batch();
  if (work_.settings.live && options.save_path && baskets_saved_ != work_.totals.baskets) {
    save_sketch(work_, false, *options.save_path);
    baskets_saved_ = work_.totals.baskets;
  }
  const Question question = work_.settings.question_for(work_.totals.baskets);
  Outcome outcome = outcome_of(find(question), question);
  outcome.complete = false;
  if (options.watchers.on_report) options.watchers.on_report(outcome);
}

void Job::summarise_batch() {
  const Batch& batch = work_.intake.batch();
  if (batch.baskets == 0) return;
  if (may_read_again_ && !source_->can_rewind()) {
    if (!spool_) spool_ = std::make_unique<Spool>(doorbell_);
    spool_->append(batch, work_.dictionary);
  }
  if (work_.settings.classic) {
    count_classic_round(work_);
  } else {
    // Live reports come before any further pass, and show what the cuts have cost.
    first_pass_.summarise(share_of_input(), may_read_again_ && !work_.settings.live);
  }
  if (work_.settings.keep_all) work_.totals.fingerprint += fingerprint_of(batch, work_.ledger);
  summarised_ = work_.totals;
  lone_ = false;
  work_.end_round();
}

std::optional<double> Job::share_of_input() {
  if (source_ == nullptr) return std::nullopt;
  const ReadProgress progress = source_->progress();
  const std::uint64_t before = std::exchange(bytes_summarised_, progress.bytes);
  if (!progress.total_bytes || progress.bytes <= before) return std::nullopt;
  return static_cast<double>(progress.bytes - before) / static_cast<double>(*progress.total_bytes);
}

Finding Job::find(const Question& question) {
  if (!lone_ || work_.settings.classic) {
    summarise_batch();
    return work_.settings.classic ? report_classic(work_, question) : first_pass_.report(question);
  }
  Finding finding = rank_lone_round(work_, question);
  if (finding.answer.row_count == 0 && question.minimum > 0) {
    const Finding best = rank_lone_round(work_, {.subject = question.subject, .top = 1});
    best.answer.for_each_row([&](const Row& row) { finding.best = row.count.magnitude().lower; });
  }
  return finding;
}

Outcome Job::settle_outcome(const Finding& first, const Question& question,
                            const RunOptions& options) {
  Outcome fallback = outcome_of(first, question);
  fallback.complete = false;
  const PassControl control{.begin_pass =
                                [&] {
                                  BasketSource& again = spool_ ? *spool_ : *source_;
                                  again.rewind();
                                  begin_pass(again, options);
                                },
                            .carry_on =
                                [&] {
                                  return answer_doorbell([&] {
                                    if (options.watchers.on_report)
                                      options.watchers.on_report(fallback);
                                  });
                                }};
  std::optional<Finding> settled = settle(work_, first_pass_, question, first.bar, control);
  if (!settled) return fallback;
  settled->best = first.best;
  return outcome_of(*settled, question);
}

Outcome Job::outcome_of(Finding finding, const Question& question) {
  if (!work_.settings.shard.whole()) {
    double elsewhere = work_.ledger.heaviest_possible();
    if (lone_) {
      const Batch& batch = work_.intake.batch();
      for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
        elsewhere = std::max(elsewhere, work_.reach(batch, id));
      }
    }
    finding.answer = as_part_of_the_whole(std::move(finding.answer), question, elsewhere);
  }
  return {question,     std::move(finding.answer),
          work_.totals, std::max<std::uint64_t>(passes_, 1),
          complete_,    finding.best};
}

}  // namespace crop::internal
