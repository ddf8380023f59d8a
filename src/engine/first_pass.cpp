#include "engine/first_pass.hpp"

#include <cmath>

#include "engine/lone_round.hpp"

namespace crop::internal {
namespace {

// A product's terms cost several times what a count's do, and its heaviest entries mostly join its
// longest rows and columns. So a first pass that is not the last counts those alone, to find a bar
// that drops most of the input from the next.
double scouting_cut(Workspace& work, std::uint64_t top) {
  const Batch& batch = work.intake.batch();
  const std::vector<Survivor> heaviest = work.survivors(0, 4 * top + 1024);
  double lightest = kInfinity;
  for (const Survivor& item : heaviest) lightest = std::min(lightest, work.reach(batch, item.id));
  return heaviest.size() > 2 * top + 512 ? work.just_under(lightest) : 0;
}

}  // namespace

// Any cut is safe, as the floors are charged for it. A higher one is faster and looser.
double FirstPass::choose_cut(std::optional<double> share, bool scouting) {
  constexpr std::uint64_t kCheapPairs = 1 << 20;
  constexpr double kOfKth = 0.1;
  constexpr double kOfThreshold = 0.25;
  constexpr double kUnknownShare = 1.0 / 16;
  const Settings& settings = work_.settings;
  if (settings.keep_all || work_.batch_pairs() <= kCheapPairs) return 0;

  const Question& question = settings.question;
  double cut = (kOfThreshold * question.minimum - charged_) * kUnknownShare;
  if (share) cut = kOfThreshold * std::min(question.minimum * *share, question.minimum - charged_);
  if (settings.min_support) {
    cut =
        kOfThreshold * static_cast<double>(settings.min_support->of(work_.intake.batch().baskets));
  }
  if (question.wants_top_counts()) {
    cut = std::max(cut, scouting ? scouting_cut(work_, question.top)
                                 : kOfKth * estimate_kth(work_, question.top));
  }
  return std::max(work_.is_integral() ? std::floor(cut) : cut, 0.0);
}

void FirstPass::summarise(std::optional<double> share, bool may_read_again) {
  const double cut = choose_cut(share, may_read_again && work_.is_product());
  charged_ += cut;
  work_.record_items(false);
  work_.intake.cover(work_.ledger.end_id());
  const Batch& batch = work_.intake.batch();
  std::vector<Survivor> survivors = work_.survivors(cut);

  MessageWriter message = work_.link.begin(Command::kSummarise);
  message.put(SummariseOrder{cut, work_.may_be_negative()});
  work_.write_round(batch, survivors, message, true);  // the order decides who wins a tie
  std::ranges::transform(survivors, message.array<double>(survivors.size()).begin(),
                         [&](const Survivor& item) { return work_.ledger.total(item.id).upper; });
  put_by_id(message, work_.ledger.hashes());
  if (cut > 0) {
    message.put(batch.first_id);
    write_labels(survivors, batch.first_id, message.array<Label>(batch.end_id - batch.first_id));
    message.put(batch.first_id);
    ItemId id = batch.first_id;
    for (double& reach : message.array<double>(batch.end_id - id)) reach = work_.reach(batch, id++);
  }
  work_.link.post(message);
  work_.record_items(true);
}

Finding FirstPass::report(const Question& question) {
  Ranker ranker = work_.make_ranker(question, Ranker::Evidence::kBounded);
  MessageWriter message = work_.link.begin(Command::kReport);
  message.put(question);
  Status status = work_.link.ask<Candidate>(message, [&](std::size_t, Candidate candidate) {
    const double most =
        std::min(work_.ledger.total(candidate.a).upper, work_.ledger.total(candidate.b).upper);
    candidate.count = {std::max(candidate.count.lower, -most),
                       std::min(candidate.count.upper, most)};
    candidate.value =
        std::min(std::max(candidate.value, candidate.count.lower), candidate.count.upper);
    work_.offer_held(candidate, ranker);
  });
  if (status.unseen > 0) status.unseen = std::min(status.unseen, work_.ledger.heaviest_possible());
  return work_.finish(ranker, status);
}

}  // namespace crop::internal
