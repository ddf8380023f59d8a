#include "items/basket_writer.hpp"

#include <fmt/format.h>

#include <utility>
#include <vector>

#include "base/error.hpp"

namespace crop::internal {

BasketWriter::BasketWriter(Dictionary& dictionary, std::size_t max_basket, BasketForm form)
    : dictionary_(&dictionary),
      max_basket_(max_basket),
      max_size_(form.items == BasketForm::Items::kSet            ? max_basket
                : form.items == BasketForm::Items::kFirstAndLast ? 2 * max_basket
                                                                 : UINT32_MAX),
      form_(form),
      is_plain_(form.items != BasketForm::Items::kFirstAndLast && !form.has_weights),
      origin_(dictionary.origin()),
      tallies_(dictionary.id_limit(), dictionary.origin()),
      value_places_(form.has_values ? dictionary.id_limit() : 0) {
  tallies_[Dictionary::kRefused].last_basket = Tally::kBlocked;
}

void BasketWriter::begin_chunk(std::size_t words) {
  constexpr std::size_t kSpare = 2;  // the next header, and a place that is stored but not kept
  words_.discard_and_fit(words + kSpare);
  if (form_.has_weights) weights_.discard_and_fit(words + kSpare);
  header_ = words_.data();
  next_ = header_ + 1;
  open_ = false;
}

void BasketWriter::add_valued(std::string_view item, double value) {
  const ItemId id = id_of(item);
  const auto place = static_cast<std::uint32_t>(next_ - words_.data());
  add_id(id);
  if (next_ != &words_[place]) {
    weights_[value_places_[id] = place] = value;
  } else if (tallies_[id].last_basket != Tally::kBlocked) {
    weights_[value_places_[id]] += value;
  }
}

void BasketWriter::add_again(std::string_view item) {
  add_place(item.empty() ? Dictionary::kRefused : id_of(item));
  next_[-1] |= kAgain;
}

void BasketWriter::continue_from(std::span<const std::string> items) {
  const std::vector<Place> own(words_.data() + 1, header_);
  if (form_.has_weights) weight_ = weights_[0];
  begin_chunk(1 + items.size() + own.size());
  for (const std::string& item : items) add_again(item);
  next_ = std::ranges::copy(own, next_).out;
  end_basket();
}

void BasketWriter::finish_form() {
  if (form_.items == BasketForm::Items::kFirstAndLast) keep_first_and_last();
  if (!form_.has_weights) return;
  std::fill_n(&weights_[static_cast<std::size_t>(header_ - words_.data())],
              form_.has_values ? 1 : next_ - header_, weight_);
  weight_ = 1;
}

// Goes backwards, as if through another basket.
void BasketWriter::keep_first_and_last() {
  if (next_ == header_ + 1) return;
  const auto backwards = static_cast<std::uint32_t>(++basket_);
  ++backward_walks_;
  Place* kept = next_;
  for (const Place* at = next_ - 1; at != header_; --at) {
    const bool is_last =
        std::exchange(tallies_[*at & kItemOfPlace].last_basket, backwards) != backwards;
    if (is_last || *at < kAgain) *--kept = *at | (is_last ? 0 : kNotLast);
  }
  if (kept != header_ + 1) next_ = std::copy(kept, next_, header_ + 1);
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
  for (const ItemId id : std::span(ids, items.size())) __builtin_prefetch(&tallies_[id]);
}

ItemId BasketWriter::id_of(std::string_view item) {
  const auto value = canonical_number(item);
  return value && admit_numbers(*value) ? id_of(*value) : dictionary_->intern_name(item);
}

bool BasketWriter::admit_numbers(std::uint64_t largest) {
  if (largest >= dictionary_->capacity().numbers) return false;
  numbers_end_ = std::max(numbers_end_, largest + 1);
  return true;
}

ItemId BasketWriter::id_of_large(std::uint64_t value) {
  const std::uint64_t small_end = dictionary_->capacity().numbers;
  if (value >= small_end) {
    const fmt::format_int text(value);
    return dictionary_->intern_name({text.data(), text.size()});
  }
  constexpr std::uint64_t kHeadroom = 256;  // numbers often come in rising order
  numbers_end_ = std::min(value + kHeadroom, small_end);
  return static_cast<ItemId>(origin_ + value);
}

void BasketWriter::throw_too_long() const {
  throw LimitError(fmt::format(
      "a basket has more than {} different items, the most that this --memory allows; raise it",
      max_basket_));
}

}  // namespace crop::internal
