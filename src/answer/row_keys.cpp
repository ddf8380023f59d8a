#include "answer/row_keys.hpp"

namespace crop::internal {

RowKeys::Field RowKeys::add_field(int bits) {
  if (bits > free_bits_) {
    ++words_;
    free_bits_ = 64;
  }
  free_bits_ -= bits;
  return {words_ - 1, static_cast<std::uint32_t>(free_bits_), UINT64_MAX >> (64 - bits)};
}

RowKeys RowKeys::ranked(const Question& question, Limits limits) {
  const bool weighted = question.kind.weighted;
  RowKeys keys;
  if (weighted || !question.ranks_by_count()) keys.order_ = keys.add_field(64);
  if (!weighted) keys.count_ = keys.add_field_up_to(limits.count);
  // Otherwise the score is the value's size.
  if (weighted && !question.ranks_by_count()) keys.size_ = keys.add_field(64);
  keys.a_ = keys.add_field_up_to(limits.items);
  keys.b_ = keys.add_field_up_to(limits.items);
  if (weighted) {
    keys.sign_ = keys.add_field(1);
    keys.error_ = keys.add_field(64);
  }
  return keys;
}

RowKeys RowKeys::grouped(const Question& question, Limits limits) {
  RowKeys keys;
  keys.a_ = keys.add_field_up_to(limits.items);
  keys.order_ = keys.add_field_up_to(std::min(question.per_item, limits.items));
  keys.b_ = keys.add_field_up_to(limits.items);
  if (question.kind.weighted) {
    keys.sign_ = keys.add_field(1);
    keys.size_ = keys.add_field(64);
    keys.error_ = keys.add_field(64);
  } else {
    keys.count_ = keys.add_field_up_to(limits.count);
  }
  return keys;
}

}  // namespace crop::internal
