// Chooses each round's cut. Any cut is safe, as the floors are charged for it; a higher one is
// faster and looser.
#pragma once

#include <optional>

#include "engine/kth_estimate.hpp"

namespace crop::internal {

struct FirstPass {
  bool has_second = false;    // wide bounds do no harm, as whole rows can follow
  std::optional<double> kth;  // KthEstimate::guess_or_search() of the first batch, if it is known
};

class CutPolicy {
 public:
  CutPolicy(const Query& query, Team& team, const FirstPass& pass)
      : query_(query), team_(team), pass_(pass) {}

  // For a batch that so much came before.
  double choose(const Batch& batch, const StreamTotals& so_far);
  // Hears what the cut has let through, and says how many words the next round should have at most.
  std::size_t learn(double cut, const Corpus& corpus, std::span<const ItemId> items);

 private:
  // The size of a stream, which its counts grow with.
  double population_of(const StreamTotals& totals) const;
  double threshold_cut(const Batch& batch);
  // `growth` is the size of the batch over that of the earlier rounds, if there were any.
  double cut_of_only_pass(const Batch& batch, std::optional<double> growth);
  double cut_of_first_pass(const Batch& batch, std::optional<double> growth);
  double scouting_cut(const Batch& batch, std::uint64_t more_items = 0);
  double held_kth();

  const Query& query_;
  const Settings& settings_ = query_.settings();
  const Question& question_ = settings_.question;
  Team& team_;
  FirstPass pass_;
  double charged_ = 0;  // the sum of all cuts, which no floor is under
  std::uint64_t bytes_before_ = 0;
  std::size_t next_words_ = SIZE_MAX;
};

}  // namespace crop::internal
