#include "matrix/vector_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {

std::size_t VectorReader::sortable(std::size_t memory) {
  return std::max<std::size_t>(memory / (sizeof(Entry) + sizeof(Term)), 1);
}

VectorReader::VectorReader(EntrySource& source, Vectors vectors, Field field, std::string file_name,
                           std::size_t memory)
    : source_(source),
      vectors_(vectors),
      file_name_(std::move(file_name)),
      gathered_(sortable(memory)),
      is_real_(field == Field::kReal),
      terms_(sortable(memory)) {}

// The next of the current vector's entries, which must be upcoming.
std::span<const Entry> VectorReader::take_entries(std::size_t most) {
  most = std::min(most, entries_.size());
  std::size_t count = 0;
  while (count < most && entries_[count].vector == vector_) ++count;
  return std::exchange(entries_, entries_.subspan(count)).first(count);
}

void VectorReader::skip() {
  vector_ = upcoming();
  while (upcoming() == vector_) take_entries(SIZE_MAX);
}

void VectorReader::read() {
  vector_ = upcoming();
  if (spilled_ > 0) file_ = File();
  spilled_ = held_ = 0;

  std::size_t count = 0;
  while (count < gathered_.size() && upcoming() == vector_) {
    const auto entries = take_entries(gathered_.size() - count);
    std::copy(entries.begin(), entries.end(), &gathered_[count]);
    count += entries.size();
  }
  const std::span<Entry> gathered = gathered_.first(count);
  const auto by_position = [](const Entry& a, const Entry& b) { return a.position < b.position; };
  if (!std::is_sorted(gathered.begin(), gathered.end(), by_position)) {
    std::sort(gathered.begin(), gathered.end(), by_position);
  }
  add(gathered);
  while (upcoming() == vector_) add(take_entries(SIZE_MAX));
  end_term();
}

void VectorReader::add(std::span<const Entry> entries) {
  for (const Entry& entry : entries) {
    if (entry.position != position_) [[likely]] {
      end_term();
      position_ = entry.position;
      first_value_ = entry.value;
    } else {
      is_repeated_ = true;
      add_repeat(entry.value);
    }
  }
}

void VectorReader::add_repeat(Value value) {
  if (is_real_) return real_sum_.add(real_of(value));
  integer_sum_ += value;
}

inline void VectorReader::end_term() {
  const std::uint64_t position = std::exchange(position_, 0);
  if (position == 0) return;
  double weight = is_real_ ? real_of(first_value_) : static_cast<double>(first_value_);
  if (is_repeated_) [[unlikely]] {
    is_repeated_ = false;
    add_repeat(first_value_);
    weight = is_real_ ? real_sum_.take() : static_cast<double>(std::exchange(integer_sum_, 0));
    if (!std::isfinite(weight)) throw_overflow(position);
    if (weight == 0) return;
  }
  if (held_ == terms_.size()) spill();
  terms_[held_++] = {position, weight};
}

void VectorReader::throw_overflow(std::uint64_t position) const {
  const bool is_column = vectors_ == Vectors::kColumns;
  throw Error(fmt::format("{}: the entries at ({}, {}) add up to beyond the range of a double",
                          file_name_, is_column ? position : vector_,
                          is_column ? vector_ : position));
}

void VectorReader::spill() {
  if (!file_.is_open()) file_ = File::temporary();
  file_.write({reinterpret_cast<const char*>(terms_.data()), held_ * sizeof(Term)});
  spilled_ += std::exchange(held_, 0);
}

void VectorReader::copy(std::uint64_t first, std::span<Term> terms) const {
  if (first < spilled_) {
    const std::size_t count = std::min<std::uint64_t>(terms.size(), spilled_ - first);
    file_.read_back(terms.data(), count * sizeof(Term), first * sizeof(Term));
    terms = terms.subspan(count);
    first = spilled_;
  }
  std::copy_n(&terms_[first - spilled_], terms.size(), terms.begin());
}

void VectorReader::rewind() {
  source_.rewind();
  entries_ = {};
}

}  // namespace crop::internal
