#include "engine/mine.hpp"

#include <cassert>
#include <optional>
#include <utility>

#include "engine/choose_way.hpp"
#include "engine/rows/kth_estimate.hpp"
#include "engine/rows/name_groups.hpp"
#include "engine/rows/whole_rows.hpp"
#include "engine/spool.hpp"
#include "engine/summaries/classic.hpp"
#include "engine/summaries/summaries.hpp"

namespace crop::internal {
namespace {

// A shard has proved its rows among its own pairs, and knows of the others only that they are at
// most `elsewhere`.
void make_part_of_the_whole(Answer& answer, const Question& question, double elsewhere) {
  if (!question.qualifies(elsewhere)) return;
  answer.exact = answer.more_tie = false;
  answer.unlisted_upper = std::max(answer.unlisted_upper, elsewhere);
  const Proof proof(question, elsewhere);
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

// With a lower k-th count in a round, no cut leaves much out, and the floors soon reach the top.
constexpr double kLeastKthToProve = 4;

// A product's summaries only scout for a second pass, which is no gain where whole rows could hold
// all of it.
bool outgrows_copy(const Query& query, Reading& reading) {
  const ReadProgress read = reading.source().progress();
  const IntakeLimits& copy = query.plan().copy;
  const auto bytes = static_cast<double>(reading.batch().words * copy.bytes_per_word);
  return bytes * static_cast<double>(read.total_bytes.value_or(0)) >
         static_cast<double>(read.bytes) * static_cast<double>(copy.most_batch_bytes);
}

class Miner {
 public:
  Miner(BasketSource& source, const Query& query, const Host& host)
      : source_(source),
        query_(query),
        settings_(query.settings()),
        host_(host),
        link_(query.plan(), host.make_crew, host.doorbell),
        pool_(query.plan().threads) {
    assert(settings_.resumes == (host.sketch != nullptr));
    link_.on_counted = [this] {
      sample_memory();
      host_.watchers.on_round(link_.stats());
    };
    link_.on_progress = host.watchers.on_counting;
    input_.is_stored = source.is_stored();
    input_.wants_exact = !settings_.resumes && !settings_.classic &&
                         (settings_.passes == Passes::kUntilExact ||
                          (settings_.passes == Passes::kAsTheInputAllows && input_.is_stored));
  }
  Miner(const Miner&) = delete;
  Miner& operator=(const Miner&) = delete;
  ~Miner() { host_.watchers.on_last_read(); }

  Outcome run() {
    Reading::Ending ending = read_first_pass(source_);
    if (ending == Reading::Ending::kAbandoned && !is_stopped()) ending = start_again();
    const bool is_whole = ending == Reading::Ending::kWhole && !sketch_was_partial_;
    if (summaries_ != nullptr) take_batch();
    Finding finding = way_->report(settings_);
    const bool is_proved = summaries_ == nullptr || summaries_->proves(finding);
    if (settings_.save_path) save(is_whole);
    if (!is_proved && is_whole && input_.wants_exact) finding = settle(std::move(finding));
    link_.wait();
    link_.crew().check();
    sample_memory();
    return outcome_of(std::move(finding), is_whole && !is_stopped());
  }

 private:
  bool is_stopped() const { return is_time_up(host_.doorbell, Grace::kNone); }

  void sample_memory() {
    if (!settings_.measure_memory) return;
    link_.stats().peak_memory = std::max(link_.stats().peak_memory, link_.crew().memory_in_use());
  }

  Reading& open_reading(const IntakeLimits& limits) {
    const auto announce = [this](const BasketSource& source) {
      host_.watchers.on_pass(link_.stats().passes, source);
    };
    way_.reset();
    reading_.reset();
    return reading_.emplace(settings_, query_.plan(), limits,
                            ReadingTools{pool_, link_.stats(), host_.doorbell,
                                         [this] { link_.crew().check(); }, announce});
  }

  void adopt(Choice choice) {
    host_.watchers.on_way(choice.why);
    kind_ = choice.kind;
    if (kind_ == WayKind::kClassic) {
      way_ = std::make_unique<Classic>(query_, *reading_, link_);
    } else if (kind_ == WayKind::kSummaries) {
      auto summaries = std::make_unique<Summaries>(query_, *reading_, link_,
                                                   FirstPass{input_.wants_exact, first_kth_});
      summaries_ = summaries.get();
      way_ = std::move(summaries);
    } else {
      if (kind_ == WayKind::kWholeRows) reading_->intake().set_limits(query_.plan().copy);
      way_ = std::make_unique<WholeRows>(query_, *reading_, link_);
    }
  }

  Reading::Ending read_first_pass(BasketSource& source) {
    const Choice choice = choose_way(settings_, input_);
    open_reading(choice.kind == WayKind::kWholeRows ? query_.plan().copy : query_.plan().rounds);
    adopt(choice);
    if (host_.sketch != nullptr) {
      summaries_->load([&](SketchLoader& loader) { loader.add(*host_.sketch); });
      sketch_was_partial_ = !host_.sketch->header().complete;
    }
    reading_->attach(source);
    return reading_->read([this](Reading::Event event) { return handle(event); },
                          settings_.report_every);
  }

  bool handle(Reading::Event event) {
    if (event == Reading::Event::kEmpty) return way_->make_room();
    if (event == Reading::Event::kReportDue) {
      report_live();
      return true;
    }
    if (kind_ == WayKind::kOneBatch && choose_again() == WayKind::kWholeRows) return true;
    take_batch();
    // A source that has sorted its input gives all of it, however long after a stop.
    return settings_.keep_all || !reading_->source().can_rewind() ||
           !is_time_up(host_.doorbell, Grace::kToCount);
  }

  // For an input that is more than one batch, or is treated so.
  WayKind choose_again() {
    input_.suits_summaries = [this] {
      if (settings_.question.kind.weighted) return outgrows_copy(query_, *reading_);
      first_kth_ = KthEstimate(query_, *reading_, link_).guess_or_search(settings_.question.top);
      return *first_kth_ >= kLeastKthToProve;
    };
    adopt(choose_way(settings_, input_));
    return kind_;
  }

  void take_batch() {
    if (kind_ == WayKind::kOneBatch) choose_again();
    // Whole rows keep a copy of their own.
    if (summaries_ != nullptr && input_.wants_exact && !reading_->source().can_rewind()) {
      spool().append_batch(*reading_);
    }
    way_->take_batch();
  }

  Spool& spool() {
    return spool_ ? *spool_ : spool_.emplace(settings_.question.kind, host_.doorbell);
  }

  // Whole rows have met more names than they can hold. The summaries find those that matter.
  Reading::Ending start_again() {
    BasketSource* again = &source_;
    if (!source_.can_rewind()) {
      static_cast<WholeRows&>(*way_).copy_to(spool());
      spool().append_rest(*reading_);
      again = &spool();
    }
    reading_->detach();
    again->rewind();
    link_.release_board();
    input_.has_too_many_names = true;
    first_kth_.reset();
    return read_first_pass(*again);
  }

  void report_live() {
    // Ranking one batch again at every tick would take ever longer.
    if (settings_.live || summaries_ != nullptr) take_batch();
    if (settings_.live && settings_.save_path && baskets_saved_ != summaries_->totals().baskets) {
      save(false);
    }
    host_.watchers.on_report(outcome_of(way_->report(settings_), false));
  }

  void save(bool complete) {
    if (summaries_ == nullptr) {
      input_.wants_exact = false;  // the one batch has been ranked
      take_batch();
    }
    summaries_->save(*settings_.save_path, complete);
    baskets_saved_ = summaries_->totals().baskets;
  }

  // Counts the items that the summaries could not rule out as whole rows.
  Finding settle(Finding first) {
    const NameFloors floors = summaries_->hand_over(first.bar);
    summaries_ = nullptr;
    way_.reset();
    host_.watchers.on_way("whole rows, to prove what the summaries could not");
    const auto on_report = [&] { host_.watchers.on_report(outcome_of(first, false)); };
    const auto reopen = [this](const IntakeLimits& limits) -> Reading& {
      return open_reading(limits);
    };
    std::optional<Answer> answer =
        count_again(query_, *reading_, link_,
                    {spool_ ? *spool_ : source_, first.question, floors, on_report, reopen});
    if (answer) first.answer = std::move(*answer);
    return first;
  }

  Outcome outcome_of(Finding finding, bool complete) {
    if (!settings_.shard.whole()) {
      make_part_of_the_whole(finding.answer, finding.question, finding.heaviest);
    }
    return {std::move(finding), complete, link_.stats(), input_.wants_exact};
  }

  BasketSource& source_;
  const Query& query_;
  const Settings& settings_;
  const Host& host_;
  CrewLink link_;  // first, so that the workers inherit nothing that follows
  ThreadPool pool_;
  std::optional<Spool> spool_;  // before the reading, whose readers point into it
  std::optional<Reading> reading_;
  InputFacts input_;
  WayKind kind_ = WayKind::kOneBatch;
  std::unique_ptr<Way> way_;
  Summaries* summaries_ = nullptr;  // the way, if it is that one
  std::optional<double> first_kth_;
  bool sketch_was_partial_ = false;
  std::optional<std::uint64_t> baskets_saved_;
};

}  // namespace

Outcome mine(BasketSource& source, const Query& query, const Host& host) {
  return Miner(source, query, host).run();
}

}  // namespace crop::internal
