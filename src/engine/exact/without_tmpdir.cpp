// Hashes divide the names into parts, and the source is read for each two parts. Each such count
// also takes the names of the best rows so far, so the last of them has the answer.
#include <set>

#include "base/error.hpp"
#include "engine/exact/whole_rows.hpp"

namespace crop::internal {
namespace {

class PartsCount {
 public:
  PartsCount(const Query& query, Team& team, Intake& intake, const Question& question, double bar)
      : query_(query), team_(team), intake_(intake), question_(question), bar_(bar) {}

  std::optional<Ranked> run() {
    count_pairs({}, {});
    std::optional<Ranked> ranked = count_among({0, 0}, {0, 0}, question_);
    intake_.end_batch(Intake::Keep::kTotals);
    intake_.start_vocabulary(gate_);
    if (!ranked && !is_stopped()) throw_too_many();
    if (!ranked || is_stopped()) return std::nullopt;
    ranked->answer.exact = ranked->answer.exact && is_exact_;
    ranked->answer.certain_count = is_exact_ ? ranked->answer.certain_count : 0;
    if (!is_exact_) {
      ranked->answer.replace_rows([rows = ranked->answer.for_each_row](const RowVisitor& visit) {
        rows([&](Row row) {
          row.certain = false;
          visit(row);
        });
      });
    }
    ranked->answer.unlisted_upper = std::max(ranked->answer.unlisted_upper, unlisted_);
    return ranked;
  }

 private:
  bool is_stopped() const { return is_time_up(team_.threads().doorbell, Grace::kNone); }
  [[noreturn]] static void throw_too_many() {
    throw TemporaryFileError("the names in this report outgrow --memory, and " +
                             temporary_folder() +
                             " cannot take them (set TMPDIR to a folder with room)");
  }

  // The pairs that have one item in each part. The parts are the same, or apart.
  void count_pairs(Interval first, Interval second) {
    // One more than the top shows a tie.
    Question question = question_;
    question.top += question.top == kAllRows ? 0 : 1;
    const bool is_same = first.begin == second.begin;
    if (first.length() < kRingSize) {
      if (const std::optional<Ranked> ranked = count_among(first, second, question))
        return keep(*ranked);
    }
    if (is_stopped()) return;
    if (first.length() < second.length()) std::swap(first, second);
    if (first.length() == 1) throw_too_many();
    const Interval low = first.part(0, 2);
    const Interval high = first.part(1, 2);
    count_pairs(low, is_same ? low : second);
    count_pairs(high, is_same ? high : second);
    if (is_same) count_pairs(low, high);
  }

  void keep(const Ranked& ranked) {
    std::size_t bytes = 0;
    best_names_.clear();
    ranked.answer.for_each_row([&](const Row& row) {
      for (const std::string_view name : {row.item_a, row.item_b}) {
        if (best_names_.emplace(name).second)
          bytes += query_.plan().names_only.bytes_per_name() + name.size();
      }
      if (bytes > query_.plan().names_only.most_name_bytes / 2) throw_too_many();
    });
    is_exact_ = is_exact_ && ranked.answer.exact;
    unlisted_ = std::max(unlisted_, ranked.answer.unlisted_upper);
  }

  // Nothing if the names do not fit, or the run was stopped.
  std::optional<Ranked> count_among(Interval first, Interval second, const Question& question) {
    if (is_stopped()) return std::nullopt;
    const auto admits = [=, this](std::string_view name) {
      Dictionary::Spelling space;
      const std::string_view shown = shown_name(question_.kind, name, space);
      const auto place = static_cast<Position>(item_hash(shown, 0));
      return (first.contains(place) || second.contains(place) || best_names_.contains(shown)) &&
             (!gate_.admits_name || gate_.admits_name(name));
    };
    team_.board().release_rest();
    intake_.rewind(intake_.source());
    intake_.set_limits(query_.plan().names_only);
    intake_.start_vocabulary({admits});
    WholeRows rows(query_, team_, intake_);
    if (!rows.read_on(
            intake_.fill(), [] {}, false))
      return std::nullopt;
    return rows.count(question, bar_);
  }

  const Query& query_;
  Team& team_;
  Intake& intake_;
  const Gate gate_ = intake_.gate();
  const Question& question_;
  double bar_;
  std::set<std::string, std::less<>> best_names_;
  bool is_exact_ = true;
  double unlisted_ = 0;
};

}  // namespace

Ranked count_without_tmpdir(const Query& query, Team& team, Intake& intake,
                            const Question& question, double bar, double heaviest) {
  team.on_way("whole rows for a few names at a time, as TMPDIR cannot take them");
  return PartsCount(query, team, intake, question, bar)
      .run()
      .value_or(nothing_counted(question, heaviest));
}

}  // namespace crop::internal
