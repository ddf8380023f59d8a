#include "engine/further_passes.hpp"

#include <cmath>
#include <functional>
#include <limits>

#include "engine/lone_round.hpp"
#include "worker/exact_table.hpp"

namespace crop::internal {
namespace {

constexpr double kAnyMagnitude = std::numeric_limits<double>::denorm_min();

struct Stopped {};

class Settlement {
 public:
  Settlement(Workspace& work, FirstPass& first_pass, const Question& question,
             const PassControl& control)
      : work_(work),
        first_pass_(first_pass),
        question_(question),
        control_(control),
        ranker_(fresh_ranker()) {}
  Settlement(const Settlement&) = delete;
  Settlement& operator=(const Settlement&) = delete;
  ~Settlement() { work_.dictionary.set_gate({}); }

  Finding run(double bar) {
    raise_bar(bar);
    admit_heavy_names();
    // Without the light items, the input may now be one round.
    if (needs_lower_cuts()) {
      begin_pass(Command::kDropSummaries);
      if (next_batch()) return rank_lone_round(work_, question_, bar_);
      summarise_again();
    }
    find_suspects();
    begin_pass(Command::kBeginSlice);
    if (next_batch()) return rank_lone_round(work_, question_, bar_);
    count_rest(false);
    const double remaining = harvest();
    if (remaining > 0 && !prove_by_census(remaining / (1 - remaining))) count_slices();
    return finish();
  }

 private:
  Ranker fresh_ranker() {
    outranked_ = 0;
    return work_.make_ranker(question_, Ranker::Evidence::kCounted);
  }

  Question above_bar() const {
    Question question = question_;
    question.minimum = bar_;
    return question;
  }

  Finding finish() {
    return work_.finish(ranker_, {.outranked = outranked_, .unseen = work_.just_under(bar_)});
  }

  // No pair is heavier than its lighter item, so the items under the bar go, without loss.
  void raise_bar(double bar) {
    constexpr double kRoundingMargin = 1 - 1e-6;  // a second count of the same sum may be lower
    bar = work_.is_integral() ? std::max(std::ceil(bar), 1.0)
                              : std::max(bar * kRoundingMargin, kAnyMagnitude);
    if (bar <= bar_) return;
    bar_ = bar;
    work_.ledger.for_each([&](ItemId id) {
      if (work_.ledger.total(id).upper < bar_) work_.intake.set_blocked(id, true);
    });
  }

  // Any name may be forgotten between rounds, but a heavy one leaves a floor that lets it back in.
  // One that slips in late, as its floor has risen, is under the bar with all its pairs.
  void admit_heavy_names() {
    work_.dictionary.set_gate([this](std::string_view name) {
      return work_.ledger.floors().at(ring_hash(name, work_.settings.parameters.seed)) >= bar_;
    });
  }

  // The first pass's cuts add up to the bar, so every place is suspect; and the items that are left
  // have too many pairs to count them all.
  bool needs_lower_cuts() const {
    if (work_.is_product() || !question_.wants_top_counts() || first_pass_.charged() < bar_)
      return false;
    std::size_t items = 0;
    work_.ledger.for_each([&](ItemId id) { items += work_.intake.is_blocked(id) ? 0 : 1; });
    return work_.ledger.has_forgotten() ||
           items * items / 2 >
               work_.plan.workers * ExactTable::capacity_in(work_.plan.worker.summary_bytes);
  }

  // From the batch at hand to the end of the input, with cuts that add up to half the bar.
  void summarise_again() {
    const double cut_per_basket = bar_ / 2 / static_cast<double>(work_.totals.baskets);
    for_each_round(false, [&] {
      const auto baskets = static_cast<double>(work_.intake.batch().baskets);
      summarise_round(work_, std::floor(cut_per_basket * baskets));
    });
    raise_bar(first_pass_.report(question_).bar);
  }

  void find_suspects() {
    const ItemId first = work_.dictionary.lowest_id();
    MessageWriter message = work_.link.begin(Command::kFindSuspects);
    message.put(bar_);
    message.put(first);
    message.put(work_.ledger.end_id());
    put_by_id(message, work_.ledger.hashes());
    std::vector<bool> used(work_.ledger.end_id() - first);
    const bool floor_reaches_bar = work_.link.ask_items(message, used).flag;
    if (floor_reaches_bar) return;
    work_.ledger.for_each([&](ItemId id) {
      if (!used[id - first]) work_.intake.set_blocked(id, true);
    });
  }

  void begin_pass(Command command) {
    work_.link.post(work_.link.begin(command));
    begin_pass();
  }

  void begin_pass() {
    work_.make_room(kCrowded);
    control_.begin_pass();
  }

  // True if the batch ends the input.
  bool next_batch() {
    for (;;) {
      const Intake::Stop stop = work_.fill();
      if (!control_.carry_on()) throw Stopped();
      if (stop != Intake::Stop::kInterrupted) return stop == Intake::Stop::kEnd;
    }
  }

  // Handles the batch at hand, and then the rest of the input unless it has `ended`.
  void for_each_round(bool ended, const std::function<void()>& handle_batch) {
    for (;; ended = next_batch()) {
      handle_batch();
      work_.end_round();
      if (ended) return;
      work_.make_room(kCrowded);
    }
  }

  void count_rest(bool ended) {
    for_each_round(ended, [&] {
      work_.record_items(false);
      std::vector<Survivor> all = work_.survivors(0);
      MessageWriter message = work_.link.begin(Command::kRecount);
      work_.write_round(work_.intake.batch(), all, message);
      put_by_id(message, work_.ledger.hashes());
      work_.link.post(message);
    });
  }

  // Measures need the totals of the items now held, which may have been forgotten on the way.
  void count_totals() {
    work_.make_room(kCrowded);
    work_.dictionary.set_gate([](std::string_view) { return false; });
    work_.ledger.for_each([&](ItemId id) {
      if (!work_.intake.is_blocked(id)) work_.ledger.total(id) = {};
    });
    control_.begin_pass();
    for (bool ended = false; !ended; work_.end_round()) {
      ended = next_batch();
      work_.record_items(true);
    }
    admit_heavy_names();
  }

  // Returns the share of the suspects that is still to be counted.
  double harvest() {
    if (work_.settings.needs_totals && work_.ledger.has_forgotten()) count_totals();
    MessageWriter message = work_.link.begin(Command::kHarvest);
    message.put(above_bar());
    const Status status = work_.link.ask<Candidate>(
        message, [&](std::size_t, const Candidate& pair) { work_.offer_held(pair, ranker_); });
    outranked_ = std::max(outranked_, status.outranked);
    raise_bar(ranker_.bar());
    return status.remaining;
  }

  void count_slices() {
    do {
      begin_pass(Command::kBeginSlice);
      count_rest(next_batch());
    } while (harvest() > 0);
  }

  // Where pairs are many and light, a few passes find the heavy ones that thousands of slices
  // would. If that does not prove the answer, the slices are ready to be counted.
  bool prove_by_census(double slices_left) {
    constexpr double kSlicesWorthACensus = 16;
    constexpr double kFiner = 4;  // each census has this many times the parts of the one before
    const bool all_pairs_matter = work_.just_under(bar_) == 0 && !question_.wants_top_counts();
    if (slices_left <= kSlicesWorthACensus || all_pairs_matter) return false;
    for (double parts = 1;; parts *= kFiner) {
      // While a finer census is still to come, this one gives up early.
      const double slices_a_part = slices_left / parts;
      const bool is_last = slices_a_part <= kSlicesWorthACensus;
      const double most_slices = is_last ? slices_a_part : kSlicesWorthACensus / 2;
      if (sweep_with_census(static_cast<std::uint64_t>(parts), most_slices)) return true;
      if (is_last) break;
    }
    ranker_ = fresh_ranker();
    work_.link.ask(work_.link.begin(Command::kSuspectAll));
    return false;
  }

  // True if it proves the answer; if not, it has at least raised the bar.
  bool sweep_with_census(std::uint64_t parts, double most_slices) {
    constexpr int kStepsToTheBar = 9;  // as a power of two
    const double step = std::ldexp(1, std::ilogb(bar_) - kStepsToTheBar);
    const double unit = std::max(step, work_.is_integral() ? 1 : kAnyMagnitude);
    ranker_ = fresh_ranker();
    double unseen = 0;
    for (std::uint64_t part = 0; part < parts; ++part) {
      MessageWriter begin = work_.link.begin(Command::kBeginCensus);
      begin.put(CensusOrder{part, parts, unit});
      work_.link.post(begin);
      begin_pass();
      count_rest(next_batch());
      MessageWriter end = work_.link.begin(Command::kEndCensus);
      // Giving up costs more once some parts are done.
      end.put(CensusGoal{bar_, part == 0 ? most_slices : 2 * most_slices});
      unseen = std::max(unseen, work_.link.ask(end).unseen);
      if (unseen >= bar_ && !question_.wants_top_counts()) return false;
      count_slices();
    }
    return unseen < bar_;
  }

  Workspace& work_;
  FirstPass& first_pass_;
  const Question& question_;
  const PassControl& control_;
  double outranked_ = 0;
  Ranker ranker_;
  double bar_ = 0;
};

}  // namespace

std::optional<Finding> settle(Workspace& work, FirstPass& first_pass, const Question& question,
                              double bar, const PassControl& control) {
  try {
    return Settlement(work, first_pass, question, control).run(bar);
  } catch (const Stopped&) {
    return std::nullopt;
  }
}

}  // namespace crop::internal
