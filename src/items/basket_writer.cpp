#include "items/basket_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/error.hpp"
#include "base/exact_sum.hpp"

namespace crop::internal {

BasketWriter::BasketWriter(Dictionary& dictionary, std::size_t max_basket, BasketForm form)
    : dictionary_(&dictionary),
      max_basket_(max_basket),
      max_size_(form.items == BasketForm::Items::kSet            ? max_basket
                : form.items == BasketForm::Items::kFirstAndLast ? 2 * max_basket
                                                                 : UINT32_MAX),
      form_(form),
      is_plain_(form.items != BasketForm::Items::kFirstAndLast &&
                form.items != BasketForm::Items::kTimed && !form.has_weights && !form.has_times),
      origin_(dictionary.origin()) {}

void BasketWriter::begin_chunk(std::size_t words) {
  constexpr std::size_t kSpare = 18;  // the next header, and places that are stored but not kept
  first_mark_ += static_cast<std::size_t>(next_ - words_.data());
  if (first_mark_ + words + kSpare > UINT32_MAX) {
    marks_.release();
    first_mark_ = 0;
  }
  if (first_mark_ == 0 && words >= kMarks / 8) marks_.touch();  // all are zero, and will be read
  words_.discard_and_fit(words + kSpare);
  if (form_.has_weights) weights_.discard_and_fit(words + kSpare);
  header_ = words_.data();
  next_ = header_ + 1;
  open_ = false;
  baskets_ = 0;
  times_.clear();
  // A chunk that failed may have left these.
  crowded_.clear();
  timed_.clear();
  repeats_.clear();
}

void BasketWriter::add_valued(std::string_view item, double value) {
  const ItemId id = id_of(item);
  const Place* const place = next_;
  add_id(id);
  if (next_ != place) {
    weights_[static_cast<std::size_t>(place - words_.data())] = value;
  } else if (id != Dictionary::kRefused) {
    repeats_.emplace_back(last_mark_of(id) - first_mark_, value);
  }
}

// A place between an item's first and last becomes a gap, which finish_form() takes out.
void BasketWriter::add_first_or_last(ItemId id) {
  std::uint32_t& mark = last_mark_of(id);
  const bool is_again = mark > mark_of(header_);
  if (is_again) word_at(mark) = word_at(mark) >= kAgain ? kGap : id | kNotLast;
  mark = mark_of(next_);
  *next_++ = id | (is_again ? kAgain : 0);
}

void BasketWriter::add_timed(ItemId id) {
  std::uint32_t& mark = last_mark_of(id);
  timed_.emplace_back(time_, id | kStarts | (mark > mark_of(header_) ? kAgain : 0));
  mark = mark_of(next_);
  *next_++ = id;
}

// Merges three runs that all rise in time.
void BasketWriter::put_spans_of_time() {
  next_ = header_ + 1;
  auto to_start = timed_.begin();
  auto to_end = timed_.begin();
  const auto has_started = [&](Instant own, Instant now) {
    return form_.is_directed ? own < now : before(own, form_.within) <= now;
  };
  for (const auto& [now, place] : timed_) {
    for (; to_start != timed_.end() && has_started(to_start->first, now); ++to_start)
      *next_++ = to_start->second;
    for (; to_end->first < before(now, form_.within); ++to_end)
      *next_++ = (to_end->second & kItemOfPlace) | kEnds;
    *next_++ = place & kItemOfPlace;
  }
  for (; to_start != timed_.end(); ++to_start) *next_++ = to_start->second;
  for (; to_end != timed_.end(); ++to_end) *next_++ = (to_end->second & kItemOfPlace) | kEnds;
  timed_.clear();
}

void BasketWriter::continue_from(std::span<const EarlierPlace> places) {
  const std::vector<Place> own(words_.data() + 1, header_);
  if (form_.has_weights) weight_ = weights_[0];
  begin_chunk(1 + places.size() + own.size());
  for (const auto& [name, id] : places) *next_++ = (name.empty() ? id : id_of(name)) | kAgain;
  next_ = std::ranges::copy(own, next_).out;
  open_ = true;
  end_basket();
}

void BasketWriter::finish_form() {
  if (form_.items == BasketForm::Items::kFirstAndLast) {
    // The marks of the words that go must not pass for those of the next basket.
    const Place* const end = std::exchange(next_, std::remove(header_ + 1, next_, kGap));
    first_mark_ += static_cast<std::size_t>(end - next_);
  }
  if (form_.items == BasketForm::Items::kTimed) put_spans_of_time();
  if (form_.has_times) times_.push_back(time_);
  if (!form_.has_weights) return;
  if (!repeats_.empty()) sum_repeats();
  std::fill_n(&weights_[static_cast<std::size_t>(header_ - words_.data())],
              form_.has_values ? 1 : next_ - header_, weight_);
  weight_ = 1;
}

void BasketWriter::sum_repeats() {
  std::ranges::sort(repeats_);
  ExactSum sum;
  for (auto repeat = repeats_.begin(); repeat != repeats_.end();) {
    const std::uint32_t word = repeat->first;
    double fractions = 0;  // their magnitudes
    const auto add = [&](double value) {
      sum.add(value);
      if (value != std::floor(value)) fractions += std::abs(value);
    };
    add(weights_[word]);
    for (; repeat != repeats_.end() && repeat->first == word; ++repeat) add(repeat->second);
    weights_[word] = sum.take();
    has_summed_fractions_ = has_summed_fractions_ || fractions > 0;
    if (weights_[word] == 0 || fractions <= 2 * std::abs(weights_[word])) continue;
    slack_ = std::max(slack_, fractions * std::numeric_limits<double>::epsilon());
  }
  repeats_.clear();
}

void BasketWriter::look_up(std::span<const std::string_view> items, ItemId* ids) {
  const auto small_number = [&](std::string_view item) {
    const auto value = canonical_number(item);
    return value && admit_numbers(*value) ? id_of(*value) : Dictionary::kRefused;
  };
  // The items of a file are mostly of one kind. The others are found as they are added.
  if (!items.empty() && small_number(items.front()) != Dictionary::kRefused &&
      small_number(items.back()) != Dictionary::kRefused) {
    std::transform(items.begin(), items.end(), ids, small_number);
  } else {
    dictionary_->find_names(items, ids);
  }
}

ItemId BasketWriter::id_of(std::string_view item) {
  const auto value = canonical_number(item);
  return value && admit_numbers(*value) ? id_of(*value) : dictionary_->intern_name(item);
}

bool BasketWriter::admit_numbers(std::uint64_t largest) {
  // Numbers often come in rising order. Whole steps give one end, whichever thread reads what.
  constexpr std::uint64_t kStep = 256;
  const std::uint64_t small_end = dictionary_->capacity().numbers;
  if (largest >= small_end) return false;
  numbers_end_ = std::max(numbers_end_, std::min((largest / kStep + 1) * kStep, small_end));
  return true;
}

ItemId BasketWriter::id_of_large(std::uint64_t value) {
  if (admit_numbers(value)) return static_cast<ItemId>(origin_ + value);
  const fmt::format_int text(value);
  return dictionary_->intern_name({text.data(), text.size()});
}

void BasketWriter::throw_too_long() const {
  throw MemoryLimitError(fmt::format(
      "a basket has more than {} different items, the most that this --memory allows; raise it",
      max_basket_));
}

}  // namespace crop::internal
