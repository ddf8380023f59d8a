#include "engine/intake.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"

namespace crop::internal {

namespace {

BasketForm form_for(PairKind kind) {
  using enum BasketForm::Items;
  return {.items = kind.window != 0     ? kSequence
                   : kind.keeps_order() ? kFirstAndLast
                                        : kSet,
          .has_weights = kind.carries_weights(),
          .has_values = kind.weighted};
}

// A sum that has got this far is refused, and need not be right.
std::uint64_t add_weights(std::uint64_t a, std::uint64_t b) {
  return std::min(a + b, UINT64_MAX / 4);
}

}  // namespace

Intake::Intake(const Plan& plan, const IntakeLimits& limits, PairKind kind, Dictionary& dictionary,
               ThreadPool& pool, Doorbell* doorbell)
    : plan_(plan),
      limits_(limits),
      form_(form_for(kind)),
      dictionary_(dictionary),
      pool_(pool),
      doorbell_(doorbell),
      pieces_(kind.window, plan.max_basket, dictionary),
      words_(plan.word_capacity),
      weights_(form_.has_weights ? plan.word_capacity : 0) {
  for (std::size_t lane = 0; lane < pool.size(); ++lane) {
    writers_.push_back(std::make_unique<BasketWriter>(dictionary, plan.max_basket, form_));
    batch_.tallies.push_back(writers_.back()->tallies());
  }
}

void Intake::attach(BasketSource& source) {
  source_ = &source;
  ahead_.reset();
  pieces_.start_anew();
  wanted_words_ = SIZE_MAX;
  readers_.clear();
  for (std::size_t lane = 0; lane < pool_.size(); ++lane) readers_.push_back(source.make_reader());
}

const Batch& Intake::batch() {
  batch_.first_id = dictionary_.lowest_id();
  for (const auto& writer : writers_) cover(writer->id_end());
  batch_.words = words_used_;
  return batch_;
}

void Intake::clear() {
  const Batch& used = batch();
  for (const auto& writer : writers_) {
    for (Tally& tally :
         std::span(writer->tallies() + used.first_id, writer->tallies() + used.end_id)) {
      tally = {tally.last_basket == Tally::kBlocked ? Tally::kBlocked : 0, 0};
    }
    writer->begin_round();
  }
  batch_.segments.clear();
  batch_.baskets = batch_.weight = batch_.pairs = 0;
  words_used_ = 0;
}

void Intake::set_blocked(ItemId id, bool blocked) {
  for (const auto& writer : writers_) writer->tallies()[id] = {blocked ? Tally::kBlocked : 0, 0};
}

std::size_t Intake::name_bytes() const {
  return dictionary_.name_count() * plan_.bytes_per_name + dictionary_.text_bytes();
}

std::size_t Intake::number_bytes(std::size_t free_numbers) const {
  const std::size_t end = std::size_t{dictionary_.origin()} + free_numbers;
  return (batch_.end_id - std::min<std::size_t>(end, batch_.end_id)) * plan_.bytes_per_id;
}

std::size_t Intake::pool_bytes() const {
  return limits_.pool_bytes - number_bytes(limits_.free_numbers);
}

std::size_t Intake::name_limit() const {
  const std::size_t left = pool_bytes() - std::min(peak_round_bytes_, pool_bytes());
  const std::size_t numbers = std::min(number_bytes(limits_.free_numbers), limits_.most_name_bytes);
  return std::max(std::min(left, limits_.most_name_bytes - numbers), limits_.least_name_bytes);
}

void Intake::set_limits(const IntakeLimits& limits) {
  limits_ = limits;
  if (batch_.baskets == 0) {
    words_.release();
    weights_.release();
    peak_words_ = 0;
  }
  peak_round_bytes_ = peak_words_ * bytes_per_word();
}

std::size_t Intake::bytes_in_use() const {
  // The least that names get is outside the budget as far as it is more than their share.
  const std::size_t free_names =
      (limits_.is_for_rounds ? plan_.copy : limits_).pool_bytes - plan_.rows_bytes;
  return peak_words_ * (sizeof(ItemId) + (form_.has_weights ? sizeof(double) : 0)) +
         number_bytes(plan_.copy.free_numbers) + peak_name_bytes_ -
         std::min(peak_name_bytes_, free_names);
}

double Intake::name_pressure() const {
  return static_cast<double>(name_bytes()) / static_cast<double>(name_limit());
}

std::size_t Intake::bytes_per_word() const {
  const bool narrow = batch_.end_id - batch_.first_id < UINT16_MAX;
  return limits_.bytes_per_word - (narrow ? limits_.narrow_saving : 0);
}

std::size_t Intake::word_limit() const {
  const std::size_t names =
      std::min(std::clamp(peak_name_bytes_, limits_.least_name_bytes, limits_.most_name_bytes),
               pool_bytes() / 8 * 7);
  return std::min(std::min(pool_bytes() - names, limits_.most_batch_bytes) / bytes_per_word(),
                  wanted_words_);
}

Intake::Stop Intake::fill(std::uint64_t quota) {
  constexpr std::uint64_t kMostBaskets = std::uint64_t{1} << 31;  // tallies are 32 bits wide
  const std::uint64_t last_basket = quota == kNoLimit ? kNoLimit : batch_.baskets + quota;
  for (;;) {
    if (batch().baskets >= last_basket) return Stop::kQuota;
    const std::size_t free_words = word_limit() - std::min<std::size_t>(batch_.words, word_limit());
    const std::size_t free_names =
        (name_limit() - std::min(name_bytes(), name_limit())) / plan_.bytes_per_name;
    const bool full = free_words <= word_limit() / 32 || name_pressure() > kFullOfNames ||
                      batch_.baskets > kMostBaskets;
    const std::uint64_t baskets_left = quota == kNoLimit ? kNoLimit : last_basket - batch_.baskets;
    if (full && batch_.baskets > 0) return look_ahead(baskets_left);

    const std::size_t names = dictionary_.name_count();
    const std::size_t words =
        ahead_ ? 1 : std::max<std::size_t>(std::min(free_words, free_names * words_per_name_), 1);
    Step step{.words_left = words,
              .quota = baskets_left,
              .most_names = names + free_names + name_limit() / plan_.bytes_per_name / 4,
              .failure = nullptr};
    if (ahead_) {
      take_chunks(0, step);
    } else {
      source_->prepare(pool_);
      pool_.run([&](std::size_t lane) { take_chunks(lane, step); });
      words_per_name_ =
          std::clamp<std::size_t>(words / (dictionary_.name_count() - names + 1) / 2, 2, 64);
    }
    if (step.failure) std::rethrow_exception(step.failure);

    dictionary_.free_old_tables();
    peak_name_bytes_ = std::max(peak_name_bytes_, name_bytes());
    peak_round_bytes_ = std::max(peak_round_bytes_, batch().words * bytes_per_word());
    peak_words_ = std::max<std::size_t>(peak_words_, batch_.words);
    if (step.status == Fetched::Status::kEnd) return Stop::kEnd;
    if (step.status == Fetched::Status::kInterrupted) return Stop::kInterrupted;
  }
}

// A full batch may yet be the whole input, which makes it far cheaper to answer.
Intake::Stop Intake::look_ahead(std::uint64_t quota) {
  if (ahead_) return Stop::kFull;
  const Fetched next = readers_[0]->fetch({plan_.chunk_bytes, quota});
  if (next.status == Fetched::Status::kChunk) ahead_ = next;
  return next.status == Fetched::Status::kEnd ? Stop::kEnd : Stop::kFull;
}

void Intake::take_chunks(std::size_t lane, Step& step) {
  std::size_t chunk = SIZE_MAX - 1;
  try {
    for (;;) {
      chunk = SIZE_MAX - 1;
      std::unique_lock fetching(fetching_);
      // The count of names is a safety net: it ends a step only if the guess was far too bold.
      if (step.status != Fetched::Status::kChunk || step.words_left == 0 || step.quota == 0 ||
          dictionary_.name_count() > step.most_names) {
        return;
      }
      step.status = Fetched::Status::kEnd;  // in case it throws
      const Fetched fetched = ahead_ ? *std::exchange(ahead_, std::nullopt)
                                     : readers_[lane]->fetch({plan_.chunk_bytes, step.quota});
      step.status = fetched.status;
      if (fetched.status != Fetched::Status::kChunk) return;
      const bool is_piece = fetched.piece != Fetched::Piece::kNone;
      step.words_left -=
          std::min(step.words_left, fetched.words + (is_piece ? pieces_.overlap() : 0));
      if (step.quota != kNoLimit) step.quota -= std::min(step.quota, fetched.baskets);
      {
        const std::lock_guard recording(recording_);
        if (step.failure) return;
        chunk = batch_.segments.size();
        batch_.segments.emplace_back();
      }
      const std::uint64_t turn = is_piece ? pieces_.take_turn() : 0;
      fetching.unlock();

      writers_[lane]->begin_chunk(fetched.words);
      readers_[lane]->parse(*writers_[lane]);
      if (is_piece) pieces_.join(turn, fetched.piece, *writers_[lane]);
      keep_chunk(lane, chunk);
    }
  } catch (...) {
    pieces_.give_up();
    // The earliest fault in the input is the one to report.
    const std::lock_guard recording(recording_);
    if (chunk < step.failed_chunk) {
      step.failed_chunk = chunk;
      step.failure = std::current_exception();
    }
    // Another thread may be waiting on a stalled pipe.
    if (doorbell_ != nullptr) doorbell_->ring(Doorbell::kChildEnded);
  }
}

// Moves the chunk's baskets out of the writer's buffer, which stays in cache for the next chunk.
void Intake::keep_chunk(std::size_t lane, std::size_t chunk) {
  const BasketWriter& writer = *writers_[lane];
  const std::span<const std::uint32_t> words = writer.words();
  std::uint64_t baskets = 0;
  std::uint64_t pairs = 0;
  std::size_t empty = 0;
  for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
    const std::uint64_t size = words[at];
    ++baskets;
    empty += static_cast<std::size_t>(size == 0);
    pairs += size * (size - 1) / 2;
  }
  std::uint64_t weight = baskets;
  if (form_.has_weights || form_.items == BasketForm::Items::kSequence) {
    const Segment all{words, form_.has_weights ? writer.weights() : nullptr};
    weight = 0;
    all.for_each_basket([&](std::span<const Place> places, std::size_t first) {
      if (places_again(places) != 0) return;
      weight = add_weights(weight, static_cast<std::uint64_t>(all.weight_at(first)));
    });
  }
  const std::size_t size = words.size() - empty;
  const std::size_t start = words_used_.fetch_add(size);
  if (start + size > words_.size())
    throw Error("a group of baskets is too large for --memory; raise it");

  std::size_t next = start;
  for (std::size_t at = 0; at < words.size();) {
    std::size_t end = empty == 0 ? words.size() : at;
    while (end < words.size() && words[end] != 0) end += words[end] + 1;
    std::copy(&words[at], words.data() + end, &words_[next]);
    if (form_.has_weights)
      std::copy(writer.weights() + at, writer.weights() + end, &weights_[next]);
    next += end - at;
    at = end + 1;
  }
  const std::lock_guard recording(recording_);
  batch_.segments[chunk] = {{&words_[start], size},
                            form_.has_weights ? &weights_[start] : nullptr,
                            baskets - empty,
                            lane};
  batch_.baskets += baskets;
  batch_.weight = add_weights(batch_.weight, weight);
  batch_.pairs += pairs;
}

}  // namespace crop::internal
