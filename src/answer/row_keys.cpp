#include "answer/row_keys.hpp"

namespace crop::internal {

RowKeys::RowKeys(const Question& question, const Limits& limits, const Order& order)
    : is_bounded_(limits.evidence == Evidence::kBounded) {
  const bool is_sum = question.kind.weighted;
  const bool by_measure = !question.ranks_by_count();
  const bool by_place = order.places != 0;
  const bool has_score = !by_place && (is_sum || by_measure);
  // Otherwise the score is the size, or a bounded sum's own bounds give it.
  const bool has_size = is_sum && (by_place ? !is_bounded_ : by_measure);
  if (order.by_first_item) a_ = add_field(true, limits.items);
  place_ = add_field(by_place, order.places);
  score_ = add_field(has_score);
  upper_score_ = add_field(has_score && is_bounded_);
  count_ = add_field(!is_sum, limits.count);
  upper_count_ = add_field(!is_sum && is_bounded_, limits.count);
  size_ = add_field(has_size);
  upper_size_ = add_field(has_size && is_bounded_);
  if (!order.by_first_item) a_ = add_field(true, limits.items);
  b_ = add_field(true, limits.items);
  flags_ = add_field(is_sum || is_bounded_ || order.has_flags,
                     Candidate::kDoubted | Candidate::kUnsettled);
  sign_ = add_field(is_sum && !is_bounded_, 1);
  error_ = add_field(is_sum && !is_bounded_);
  lower_ = add_field(is_sum && is_bounded_);
  upper_ = add_field(is_sum && is_bounded_);
  value_ = add_field(is_bounded_ && (is_sum || limits.has_estimates));
  q_ = add_field(question.fdr > 0);
}

RowKeys::Field RowKeys::add_field(bool is_needed, std::uint64_t most) {
  if (!is_needed) return {};
  const auto bits = static_cast<int>(std::bit_width(most | 1));
  if (bits > free_bits_) {
    ++words_;
    free_bits_ = 64;
  }
  free_bits_ -= bits;
  return {words_ - 1, static_cast<std::uint32_t>(free_bits_), UINT64_MAX >> (64 - bits)};
}

void RowKeys::pack_bounds(const Candidate& pair, std::uint64_t* key) const {
  upper_score_.put(falling(pair.score.upper), key);
  value_.put(falling(pair.value), key);
  if (count_.is_used()) {
    count_.put(~whole(pair.count.lower), key);
    upper_count_.put(~std::min(whole(pair.count.upper), upper_count_.mask), key);
    return;
  }
  size_.put(falling(pair.count.magnitude().lower), key);
  upper_size_.put(falling(pair.count.largest()), key);
  lower_.put(falling(pair.count.lower), key);
  upper_.put(falling(pair.count.upper), key);
}

Candidate RowKeys::unpack_bounds(const std::uint64_t* key) const {
  const auto a = static_cast<Rank>(a_.get(key));
  const auto b = static_cast<Rank>(b_.get(key));
  const auto flags = static_cast<unsigned>(flags_.get(key));
  if (!is_bounded_) {
    const double size = real_of((size_.is_used() ? size_ : score_).get(key));
    const double sum = sign_.get(key) != 0 ? -size : size;
    const auto error = std::bit_cast<double>(error_.get(key));
    return {a, b, sum, error, Bounds::around(sum, error), {score_of(key), score_of(key)}, flags};
  }
  Candidate pair{.a = a, .b = b, .flags = flags};
  const auto reals = [&](const Field& lower, const Field& upper) {
    return Bounds{real_of(lower.get(key)), real_of(upper.get(key))};
  };
  pair.count = count_.is_used() ? Bounds{count_in(count_, key), count_in(upper_count_, key)}
                                : reals(lower_, upper_);
  pair.score = score_.is_used() ? reals(score_, upper_score_) : pair.count;
  pair.value = value_.is_used() ? real_of(value_.get(key)) : pair.count.lower;
  return pair;
}

}  // namespace crop::internal
