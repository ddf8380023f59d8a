#include "engine/rows/name_groups.hpp"

#include <cmath>
#include <utility>

#include "answer/ranker.hpp"
#include "engine/rows/name_census.hpp"
#include "engine/rows/whole_rows.hpp"

namespace crop::internal {
namespace {

class GroupCounter {
 public:
  GroupCounter(const Query& query, Reading& reading, CrewLink& link, const SecondPass& pass)
      : query_(query), reading_(&reading), link_(link), pass_(pass), bar_(pass.names.bar) {}

  std::optional<Answer> run() {
    std::optional<Answer> answer = count_among({}, {}, pass_.question, query_.plan().copy);
    if (!answer && !is_stopped()) answer = count_by_census();
    return answer && (answer->exact || !is_stopped()) ? answer : std::nullopt;
  }

 private:
  bool is_stopped() const { return is_time_up(doorbell_, Grace::kNone); }

  std::optional<Answer> count_by_census() {
    constexpr std::size_t kCensusesInMemory = 4;
    constexpr double kFill = 0.8;  // of the dictionary, as groups differ in size
    const Plan& plan = query_.plan();
    IntakeLimits limits = plan.names_only;
    reading_ = &pass_.reopen(limits);
    may_matter_ = [](std::string_view) { return true; };  // the floors know no small numbers
    limits.most_batch_bytes = plan.overflow_batch_bytes;
    begin_pass({}, {}, limits);
    census_ =
        NameCensus::take(*reading_, bar_, plan.rows_bytes / kCensusesInMemory, pass_.on_report_due);
    if (!census_) return std::nullopt;
    may_matter_ = [this](std::string_view name) { return census_->may_reach_bar(name); };

    const auto bytes =
        static_cast<double>(census_->names() * plan.bytes_per_name + census_->text_bytes());
    const auto parts = static_cast<std::uint64_t>(
        std::ceil(bytes / (kFill * static_cast<double>(limits.most_name_bytes))));
    if (parts <= 1) {
      if (auto answer = count_among({}, {}, pass_.question, plan.names_only)) return answer;
    }
    ranker_.emplace(pass_.question, Ranker::Evidence::kCounted, plan.answer_bytes / 2);
    // A part fits the memory, and so do any two halves.
    const std::uint64_t halves = 2 * std::max<std::uint64_t>(parts, 1);
    const auto half = [&](std::uint64_t index) { return Interval().part(index, halves); };
    for (std::uint64_t first = 0; first < halves; first += 2) {
      const Interval part{half(first).begin, half(first + 1).end};
      count_pairs(part, part);
      for (std::uint64_t second = 0; second < first; ++second) {
        count_pairs(half(first), half(second));
        count_pairs(half(first + 1), half(second));
      }
    }
    if (is_stopped()) return std::nullopt;
    return ranker_->finish(reading_->just_under(bar_));
  }

  // It is apart from the hash of the floors, so that the heavy names are spread over the groups.
  Position place_of(std::string_view shown) const {
    return static_cast<Position>(item_hash(shown, query_.settings().parameters.seed));
  }

  // Ranks the pairs that have one item in each group. The groups are the same, or apart.
  void count_pairs(Interval first, Interval second) {
    if (is_stopped() || try_pairs(first, second)) return;
    const bool same = first.begin == second.begin;
    if (first.length() < second.length()) std::swap(first, second);
    if (first.length() == 1) throw Error("too many names share one hash; try another --seed");
    const Interval low = first.part(0, 2);
    const Interval high = first.part(1, 2);
    count_pairs(low, same ? low : second);
    count_pairs(high, same ? high : second);
    if (same) count_pairs(low, high);
  }

  bool try_pairs(Interval first, Interval second) {
    // The best of each row, or one more than the top to show a tie, whatever their order.
    Question question = pass_.question;
    question.grouped = false;
    question.top = question.per_item != 0 || question.top == kAllRows ? kAllRows : question.top + 1;
    const std::optional<Answer> answer =
        count_among(first, second, question, query_.plan().names_only);
    if (!answer || is_stopped()) return false;
    answer->for_each_row_while([&](const Row& row) {
      const Position a = place_of(row.item_a);
      const Position b = place_of(row.item_b);
      if ((first.contains(a) && second.contains(b)) || (first.contains(b) && second.contains(a))) {
        ranker_->offer(row);
      }
      return !is_stopped();
    });
    ranker_->note_outranked(answer->unlisted_upper);
    // A sum is the same among any items, so the bar needs no margin.
    bar_ = std::max(bar_, ranker_->bar());
    return true;
  }

  // Only the names of the two groups that may matter get ids.
  void begin_pass(Interval first, Interval second, const IntakeLimits& limits) {
    reading_->end_batch();
    reading_->forget_names([](ItemId) { return true; });
    reading_->dictionary().set_gate([=, this](std::string_view name) {
      if (first.length() < kRingSize) {
        Dictionary::Spelling spelling;
        const Position place = place_of(shown_name(pass_.question.kind, name, spelling));
        if (!first.contains(place) && !second.contains(place)) return false;
      }
      return may_matter_(name);
    });
    link_.release_board();
    reading_->intake().set_limits(limits);
    reading_->detach();
    pass_.source.rewind();
    reading_->attach(pass_.source);
  }

  // Nothing if the names do not fit, or the run was stopped.
  std::optional<Answer> count_among(Interval first, Interval second, const Question& question,
                                    const IntakeLimits& limits) {
    begin_pass(first, second, limits);
    WholeRows rows(query_, *reading_, link_);
    const Reading::Ending ending = reading_->read([&](Reading::Event event) {
      if (event == Reading::Event::kFull) rows.take_batch();
      if (event == Reading::Event::kReportDue) pass_.on_report_due();
      return !is_stopped() && (event != Reading::Event::kEmpty || rows.make_room());
    });
    if (ending != Reading::Ending::kWhole) return std::nullopt;
    return rows.count(question, bar_).answer;
  }

  const Query& query_;
  Reading* reading_;
  CrewLink& link_;
  const SecondPass& pass_;
  const Doorbell* doorbell_ = reading_->tools().doorbell;
  double bar_;
  std::function<bool(std::string_view)> may_matter_ = [this](std::string_view name) {
    return pass_.names.floors.at(ring_hash(name, query_.settings().parameters.seed)) >= bar_;
  };
  std::optional<NameCensus> census_;
  std::optional<Ranker> ranker_;
};

}  // namespace

std::optional<Answer> count_again(const Query& query, Reading& reading, CrewLink& link,
                                  const SecondPass& pass) {
  return GroupCounter(query, reading, link, pass).run();
}

}  // namespace crop::internal
