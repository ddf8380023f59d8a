#include "engine/choose_way.hpp"

namespace crop::internal {

Choice choose_way(const Settings& settings, const InputFacts& input) {
  using enum WayKind;
  if (settings.classic) return {kClassic, "the paper's algorithm, as asked"};
  if (settings.resumes) return {kSummaries, "summaries, which the sketch is made of"};
  if (input.has_too_many_names) {
    return {kSummaries, "summaries first, as there are more names than --memory holds"};
  }
  const bool needs_summaries = !input.wants_exact || settings.keep_all || settings.live;
  if (!needs_summaries && !settings.question.wants_top_counts()) {
    return {kWholeRows, "whole rows, as the question leaves few pairs out"};
  }
  if (!needs_summaries && !input.is_stored) {
    return {kWholeRows, "whole rows, as a pipe must be copied for an exact answer anyway"};
  }
  if (!input.suits_summaries) return {kOneBatch, "whole rows, while the input fits one round"};
  if (settings.keep_all) return {kSummaries, "summaries, which are to be saved"};
  if (settings.live) return {kSummaries, "summaries, for reports on the way"};
  if (!input.wants_exact) return {kSummaries, "summaries, as the input is read once"};
  if (input.suits_summaries())
    return {kSummaries, "summaries, which may prove the top in one pass"};
  return {kWholeRows, "whole rows, as one pass of summaries would not prove the top"};
}

}  // namespace crop::internal
