#include "engine/engine.hpp"

#include <cassert>
#include <chrono>
#include <utility>

#include "base/error.hpp"
#include "engine/exact/tiles.hpp"
#include "engine/exact/whole_rows.hpp"
#include "engine/groups/count_groups.hpp"
#include "engine/kth_estimate.hpp"
#include "engine/summaries/classic.hpp"
#include "engine/summaries/recent.hpp"

namespace crop::internal {

Engine::Engine(Query query, Host host)
    : query_(std::move(query)),
      host_(std::move(host)),
      team_(query_.plan(), host_.make_crew, host_.doorbell),
      intake_(settings_, query_.plan(), team_.threads(), team_.stats(), host_.doorbell) {
  team_.on_counted = [this] {
    sample_memory();
    host_.watchers.on_round(team_.stats());
  };
  team_.on_progress = host_.watchers.on_counting;
  team_.on_way = host_.watchers.on_way;
  intake_.on_child_ended = [this] { team_.crew().check(); };
  intake_.on_pass = [this](const BasketSource& source) {
    host_.watchers.on_pass(team_.stats().passes, source);
  };
}

Outcome Engine::mine(BasketSource& source) && {
  assert(settings_.resumes == (host_.sketch != nullptr));
  const std::shared_ptr<void> at_the_end(nullptr, [this](void*) { host_.watchers.on_last_read(); });
  wants_exact_ = !settings_.resumes && !settings_.classic &&
                 (settings_.passes == Passes::kUntilExact ||
                  (settings_.passes == Passes::kAsTheInputAllows && source.is_stored()));
  Finding finding = find(source);
  team_.wait();
  team_.crew().check();
  sample_memory();
  return outcome_of(std::move(finding), is_complete_ && !is_time_up(host_.doorbell, Grace::kNone));
}

// Chooses the way, and takes it. Where whole rows find no room, WholeRows::count() says what then.
Finding Engine::find(BasketSource& source) {
  const auto& say = team_.on_way;
  if (settings_.resumes) load([&](SketchLoader& loader) { loader.add(*host_.sketch); });
  intake_.attach(source);
  if (settings_.has_groups) {
    say("whole rows, for one group after another");
    while (intake_.fill() == Pause::kReportDue)
      host_.watchers.on_report(outcome_of(no_groups(settings_), false));
    return count_groups(query_, team_, source);
  }
  if (settings_.classic) {
    say("the paper's algorithm, as asked");
    Classic classic(query_, team_, intake_.vocabulary());
    return summarise(classic, intake_.fill(), nullptr);
  }
  if (settings_.resumes) {
    say("summaries, which the sketch is made of");
    return summarise(summaries(), intake_.fill(), nullptr);
  }
  if (settings_.last.is_given() && !source.keeps_to_stretch()) return follow_stretch();

  const bool needs_summaries = !wants_exact_ || settings_.keep_all || settings_.live;
  const bool wants_top_counts = settings_.question.wants_top_counts() && !settings_.question.across;
  if (!needs_summaries && !(wants_top_counts && source.is_stored())) {
    say(wants_top_counts ? "whole rows, as a pipe must be copied for an exact answer anyway"
                         : "whole rows, as the question leaves few pairs out");
    intake_.set_limits(query_.plan().copy);
    return count_whole_rows(intake_.fill());
  }

  say("whole rows, while the input fits one round");
  Pause pause = intake_.fill();
  for (; pause == Pause::kReportDue && !settings_.live; pause = intake_.fill()) {
    host_.watchers.on_report(outcome_of(WholeRows(query_, team_, intake_).report(), false));
  }
  if (pause == Pause::kEnd || pause == Pause::kStopped) {
    Finding finding = count_whole_rows(pause);
    if (settings_.save_path) save(*settings_.save_path);
    return finding;
  }

  // Live reports come before any second pass, and show what the cuts have cost.
  FirstPass pass{.has_second = wants_exact_ && !settings_.live, .kth = {}};
  if (!needs_summaries && !suits_summaries(pass)) {
    say("whole rows, as one pass of summaries would not prove the top");
    intake_.set_limits(query_.plan().copy);
    return count_whole_rows(intake_.fill());
  }
  say(settings_.keep_all ? "summaries, which are to be saved"
      : settings_.live   ? "summaries, for reports on the way"
      : !wants_exact_    ? "summaries, as the input is read once"
                         : "summaries, which may prove the top in one pass");
  std::optional<Copy> copy;
  if (wants_exact_ && !source.can_rewind())
    copy.emplace(query_, team_.threads(), query_.plan().answer_bytes);
  Finding finding = summarise(summaries(pass), pause, copy ? &*copy : nullptr);
  if (!wants_exact_ || !is_complete_ || summaries_->proves(finding)) return finding;

  say("whole rows, to prove what the summaries could not");
  return settle(std::move(finding), source, copy ? &*copy : nullptr);
}

// For a source that gives all its baskets, of which only the last count.
Finding Engine::follow_stretch() {
  const bool must_be_exact = settings_.passes == Passes::kUntilExact;
  Timeline timeline(settings_, host_.doorbell);
  Pause pause = intake_.fill();
  while (pause == Pause::kReportDue && must_be_exact && !settings_.live) pause = intake_.fill();
  timeline.advance(intake_);
  const auto has_ended = [&] { return pause == Pause::kEnd || pause == Pause::kStopped; };
  if (has_ended()) {
    team_.on_way("whole rows, as the input fits one round");
    intake_.narrow([&](std::size_t at) { return timeline.stamp_of(at) >= timeline.start(); });
    return count_whole_rows(pause);
  }
  if (must_be_exact) {
    throw UsageError(
        "--last gives bounds under --every and on a long pipe; an exact answer needs a file, read "
        "without --every");
  }
  team_.on_way("a ring of summaries, for the last stretch");
  wants_exact_ = false;
  RecentSummaries recent(query_, team_, intake_, timeline);
  for (recent.take_batch(); !has_ended(); recent.take_batch()) {
    if (pause == Pause::kReportDue)
      host_.watchers.on_report(outcome_of(recent.report(settings_), false));
    recent.tidy_names();
    pause = intake_.fill();
    timeline.advance(intake_);
  }
  is_complete_ = pause == Pause::kEnd;
  return recent.report(settings_);
}

Finding Engine::count_whole_rows(Pause pause) {
  WholeRows rows(query_, team_, intake_);
  is_complete_ =
      rows.read_on(pause, [&] { host_.watchers.on_report(outcome_of(rows.report(), false)); });
  return rows.report();
}

// Whether one pass of summaries may well be quicker than whole rows, by the first batch.
bool Engine::suits_summaries(FirstPass& pass) {
  // With a lower k-th count in a round, no cut leaves much out, and the floors soon reach the top.
  constexpr double kLeastKthToProve = 4;
  // Summaries of sums only scout, and spare the second pass most of the input.
  if (settings_.question.kind.weighted) return true;
  pass.kth = KthEstimate(query_, team_, intake_.batch(), settings_.question.top).guess_or_search();
  return *pass.kth >= kLeastKthToProve;
}

// Reads the rest of the pass. A pipe that may be needed again goes to `copy` too.
Finding Engine::summarise(Residents& residents, Pause pause, Copy* copy) {
  std::optional<std::uint64_t> baskets_saved;
  for (;; pause = intake_.fill()) {
    count_batch(residents, copy);
    if (pause == Pause::kEnd || pause == Pause::kStopped) break;
    if (pause == Pause::kReportDue) {
      const std::uint64_t baskets = residents.totals().baskets;
      if (settings_.live && settings_.save_path &&
          std::exchange(baskets_saved, baskets) != baskets) {
        summaries().save(*settings_.save_path, false);
      }
      host_.watchers.on_report(outcome_of(residents.report(settings_), false));
    }
    residents.make_room(Vocabulary::kCrowded);
  }
  is_complete_ = is_complete_ && pause == Pause::kEnd;
  Finding finding = residents.report(settings_);
  if (settings_.save_path) save_counted(*settings_.save_path);
  return finding;
}

// No pair is heavier than its lighter item, so the items under the bar stay out, without loss.
Finding Engine::settle(Finding first, BasketSource& source, Copy* copy) {
  constexpr double kRoundingMargin = 1 - 1e-6;  // a second count of the same sum may be lower
  const bool are_whole = intake_.batch().corpus.totals->values.are_whole;
  const double bar = are_whole ? std::max(std::ceil(first.bar), 1.0) : first.bar * kRoundingMargin;
  keep_own_rows(first.answer, query_.plan().answer_bytes / 2);
  Gate gate = summaries_->hand_over(bar);
  summaries_.reset();
  intake_.set_limits(query_.plan().copy);
  intake_.start_vocabulary(std::move(gate));

  std::optional<Answer> answer;
  if (copy != nullptr) {
    answer = count_in_tiles(query_, team_, *copy, first.question, bar).answer;
  } else {
    intake_.rewind(source);
    WholeRows rows(query_, team_, intake_);
    if (rows.read_on(intake_.fill(), [&] { host_.watchers.on_report(outcome_of(first, false)); })) {
      answer = rows.count(first.question, bar).answer;
    }
  }
  if (answer && (answer->exact || !is_time_up(host_.doorbell, Grace::kNone)))
    first.answer = std::move(*answer);
  return first;
}

Summaries& Engine::summaries(const FirstPass& pass) {
  return summaries_ ? *summaries_ : summaries_.emplace(query_, team_, intake_.vocabulary(), pass);
}

// Returns while the workers take it in.
void Engine::count_batch(Residents& residents, Copy* copy) {
  const Batch& batch = intake_.batch();
  if (batch.corpus.size.baskets == 0) return;
  if (copy != nullptr) {
    copy->add(batch.corpus);
    copy->keep_names(batch.corpus);
  }
  intake_.limit_words(residents.add(batch));
  intake_.end_batch(Intake::Keep::kNothing);
}

void Engine::load(const std::function<void(SketchLoader&)>& load) {
  count_batch(summaries());
  is_complete_ = summaries().load(load) && is_complete_;
}

void Engine::read(BasketSource& source, const std::function<void()>& before_counting) {
  intake_.attach(source);
  for (;;) {
    if (intake_.size().baskets == 0) summaries().make_room(Vocabulary::kCrowded);
    const Pause pause = intake_.fill();
    if (pause == Pause::kEnd || pause == Pause::kStopped) break;
    before_counting();
    count_batch(summaries());
  }
  intake_.detach();
}

void Engine::drop_uncounted() {
  intake_.detach();
  intake_.end_batch(Intake::Keep::kNothing);
}

void Engine::catch_up() {
  count_batch(summaries());
  team_.wait();
}

Outcome Engine::report(const Settings& asking) {
  count_batch(summaries());
  Outcome outcome{summaries().report(asking), is_complete_, team_.stats()};
  outcome.stats.passes = 1;
  return outcome;
}

void Engine::save(const std::string& path) {
  count_batch(summaries());
  save_counted(path);
}

void Engine::sample_memory() {
  if (!settings_.measure_memory) return;
  team_.stats().peak_memory = std::max(team_.stats().peak_memory, team_.crew().memory_in_use());
}

Outcome Engine::outcome_of(Finding finding, bool complete) {
  if (!settings_.shard.whole()) make_part_of_the_whole(finding);
  Outcome outcome{std::move(finding), complete, team_.stats(), wants_exact_};
  if (!settings_.live) return outcome;
  const std::chrono::nanoseconds clock = std::chrono::floor<std::chrono::milliseconds>(
      std::chrono::system_clock::now().time_since_epoch());
  outcome.time = settings_.has_times ? intake_.latest_time() : clock.count();
  outcome.is_in_utc = !settings_.has_times || intake_.source().has_zoned_times();
  return outcome;
}

}  // namespace crop::internal
