#include "engine/intake/intake.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "base/error.hpp"
#include "base/work.hpp"

namespace crop::internal {
namespace {

BasketForm form_for(const Settings& settings) {
  using enum BasketForm::Items;
  const PairKind kind = settings.question.kind;
  return {.items = kind.window != 0     ? kSequence
                   : kind.within != 0   ? kTimed
                   : kind.keeps_order() ? kFirstAndLast
                                        : kSet,
          .has_weights = kind.carries_weights(),
          .has_values = kind.weighted,
          .has_times = settings.has_times && (settings.live || settings.last.is_given()),
          .within = kind.within,
          .is_directed = kind.directed};
}

// A sum that has got this far is refused, and need not be right.
std::uint64_t add_weights(std::uint64_t a, std::uint64_t b) {
  return std::min(a + b, UINT64_MAX / 4);
}

CorpusSize size_of(const Frame& frame) {
  CorpusSize size{.words = frame.words.size()};
  for (std::size_t at = 0; at < frame.words.size(); at += frame.words[at] + 1) {
    const std::uint64_t items = frame.words[at];
    size += {.baskets = 1, .pairs = items * (items - 1) / 2, .longest = frame.words[at]};
  }
  return size;
}

}  // namespace

StreamTotals Batch::added_to(StreamTotals totals) const {
  const StreamTotals more{weight, static_cast<std::uint64_t>(pairs.weight)};
  if (more.pairs_seen != pairs.weight || !add_totals(corpus.kind, more, totals)) {
    throw Error(source + ": " + std::string(kTotalsTooHigh));
  }
  return totals;
}

Intake::Intake(const Settings& settings, const Plan& plan, const Threads& threads, RunStats& stats,
               Doorbell* doorbell)
    : settings_(settings),
      plan_(plan),
      threads_(threads),
      stats_(stats),
      doorbell_(doorbell),
      limits_(plan.rounds),
      pieces_(kind_.window, plan.max_basket),
      words_(plan.word_capacity),
      weights_(kind_.carries_weights() ? plan.word_capacity : 0) {
  batch_.corpus.kind = kind_;
  start_vocabulary({});
}

void Intake::start_vocabulary(Gate gate) {
  assert(size().baskets == 0);
  gate_ = std::move(gate);
  lanes_.clear();
  Dictionary::Capacity capacity = plan_.dictionary;
  capacity.numbers = limits_.numbers;
  Dictionary& dictionary = vocabulary_.emplace(settings_.parameters, capacity, gate_).dictionary();
  const ValueFacts values = totals_ ? totals_->values : ValueFacts();
  totals_.emplace(kind_, dictionary.id_limit(), dictionary.origin()).values = values;
  while (lanes_.size() < threads_.pool.size()) {
    lanes_.emplace_back(new Lane{{dictionary, plan_.max_basket, form_for(settings_)}, {}});
  }
  batch_.focus = vocabulary_->focus();
  batch_.corpus.totals = &*totals_;
  batch_.corpus.name_of = [&dictionary](ItemId id) {
    Dictionary::Spelling spelling;
    return std::string(dictionary.name(id, spelling));
  };
  peak_name_bytes_ = 0;
  set_limits(limits_);
}

void Intake::attach(BasketSource& source) {
  source_ = &source;
  follows_stretch_ = settings_.last.is_given() && !source.keeps_to_stretch();
  ahead_.reset();
  pieces_.start_anew();
  baskets_before_ = 0;
  wanted_words_ = SIZE_MAX;
  readers_.clear();
  while (readers_.size() < lanes_.size()) readers_.push_back(source.make_reader());
  ++stats_.passes;
  on_pass(source);
}

void Intake::rewind(BasketSource& source) {
  end_batch(Keep::kTotals);
  detach();
  source.rewind();
  attach(source);
}

const Batch& Intake::batch() {
  batch_.corpus.ids = vocabulary_->ids();
  if (frames_totalled_ == batch_.corpus.frames.size()) return batch_;
  const StageTimer timer(stats_, Stage::kParse);
  Corpus news = batch_.corpus;
  news.size = std::exchange(untotalled_, {});
  news.frames.erase(news.frames.begin(),
                    news.frames.begin() + static_cast<std::ptrdiff_t>(frames_totalled_));
  frames_totalled_ = batch_.corpus.frames.size();
  batch_.pairs.add(totals_->add(news, threads_));
  batch_.corpus.size.pairs = batch_.pairs.terms;
  return batch_;
}

void Intake::end_batch(Keep keep) {
  baskets_before_ += as_read_ ? as_read_->size.baskets : size().baskets;
  as_read_.reset();
  times_.clear();
  empty_batch(keep);
}

void Intake::empty_batch(Keep keep) {
  if (keep == Keep::kNothing && frames_totalled_ > 0) totals_->clear(vocabulary_->ids(), threads_);
  batch_.corpus.frames.clear();
  batch_.corpus.size = untotalled_ = {};
  batch_.weight = words_used_ = frames_totalled_ = 0;
  batch_.pairs = {};
}

std::vector<std::uint32_t> Intake::narrow(const std::function<bool(std::size_t)>& keeps) {
  if (!as_read_) as_read_ = batch_.corpus;
  empty_batch(Keep::kNothing);
  narrowed_.fit(as_read_->size.words, kind_.carries_weights());
  std::vector<std::uint32_t> kept;
  std::uint32_t basket = 0;
  std::size_t used = 0;
  for (const Frame& frame : as_read_->frames) {
    const std::size_t first = used;
    frame.for_each_basket([&](std::span<const Place> places, std::size_t start) {
      if (!keeps(basket++)) return;
      kept.push_back(basket - 1);
      std::copy_n(places.data() - 1, places.size() + 1, &narrowed_.words[used]);
      if (frame.weights != nullptr)
        std::copy_n(frame.weights + start - 1, places.size() + 1, &narrowed_.weights[used]);
      used += places.size() + 1;
      batch_.weight =
          add_weights(batch_.weight, static_cast<std::uint64_t>(frame.weight_at(start)));
    });
    if (used == first) continue;
    Frame part{{&narrowed_.words[first], used - first},
               frame.weights != nullptr ? &narrowed_.weights[first] : nullptr};
    const CorpusSize size = size_of(part);
    part.baskets = size.baskets;
    batch_.corpus.frames.push_back(part);
    batch_.corpus.size += size;
  }
  untotalled_ = batch_.corpus.size;
  return kept;
}

void Intake::set_limits(const IntakeLimits& limits) {
  limits_ = limits;
  if (size().baskets == 0) {
    words_.release();
    weights_.release();
    peak_words_ = 0;
  }
  peak_round_bytes_ = peak_name_bytes_ = 0;
  take_stock();
}

std::size_t Intake::number_bytes(const IntakeLimits& limits) const {
  const std::size_t numbers = vocabulary_->ids().end - vocabulary_->dictionary().origin();
  return (numbers - std::min<std::size_t>(numbers, limits.free_numbers)) * limits.bytes_per_id;
}

std::size_t Intake::bytes_per_word() const {
  const bool is_narrow = vocabulary_->ids().size() < UINT16_MAX;
  return limits_.bytes_per_word - (is_narrow ? limits_.narrow_saving : 0);
}

std::size_t Intake::word_limit() const {
  const std::size_t names =
      std::min(std::clamp(peak_name_bytes_, limits_.least_name_bytes, limits_.most_name_bytes),
               pool_bytes() / 8 * 7);
  return std::min(std::min(pool_bytes() - names, limits_.most_batch_bytes) / bytes_per_word(),
                  wanted_words_);
}

std::size_t Intake::name_limit() const {
  const std::size_t left = pool_bytes() - std::min(peak_round_bytes_, pool_bytes());
  const std::size_t numbers = std::min(number_bytes(limits_), limits_.most_name_bytes);
  return std::max(std::min(left, limits_.most_name_bytes - numbers), limits_.least_name_bytes);
}

// Names and the batch share a pool, and each keeps the most that it has ever used.
void Intake::take_stock() {
  for (const auto& lane : lanes_) vocabulary_->cover(lane->writer.id_end());
  batch_.corpus.ids = vocabulary_->ids();
  peak_words_ = std::max<std::size_t>(peak_words_, size().words);
  peak_round_bytes_ = std::max(peak_round_bytes_, peak_words_ * bytes_per_word());
  vocabulary_->set_budget(limits_.bytes_per_name(), name_limit());
  peak_name_bytes_ = std::max(peak_name_bytes_, vocabulary_->name_bytes());
}

std::size_t Intake::bytes_in_use() const {
  // The least that names get is outside the budget as far as it is more than their share.
  const std::size_t free_names = plan_.copy.pool_bytes - plan_.rows_bytes;
  return (peak_words_ + (as_read_ ? size().words : 0)) *
             (sizeof(ItemId) + (kind_.carries_weights() ? sizeof(double) : 0)) +
         number_bytes(plan_.copy) + peak_name_bytes_ - std::min(peak_name_bytes_, free_names);
}

Intake::Pause Intake::fill() {
  const StageTimer timer(stats_, Stage::kParse);
  // Nothing has been read since a report. If those took longer than a tick, nothing ever would be.
  if (std::exchange(has_just_reported_, false) && settings_.live &&
      (answer_doorbell() & Doorbell::kStop) != 0) {
    return Pause::kStopped;
  }
  // A source that has sorted its input gives all of it, however long after a stop.
  if (baskets_before_ > 0 && threads_.is_late() && !settings_.keep_all && source_->can_rewind()) {
    return Pause::kStopped;
  }
  const std::uint64_t every = settings_.report_every;
  const std::uint64_t read = baskets_before_ + size().baskets;
  const std::uint64_t last_basket = every == 0 ? kNoLimit : size().baskets + every - read % every;
  for (;;) {
    const std::optional<Pause> pause = read_until(last_basket);
    for (const auto& [frame, times] : std::exchange(waiting_times_, {}))
      times_.insert(times_.end(), times.begin(), times.end());
    batch_.progress = source_->progress();
    batch_.source = source_->description();
    if (pause == Pause::kFull || pause == Pause::kReportDue) return *pause;
    const unsigned reasons = answer_doorbell();
    if ((reasons & Doorbell::kStop) != 0) return Pause::kStopped;
    if (pause) return *pause;  // the report is about to come anyway
    has_just_reported_ = (reasons & Doorbell::kReport) != 0;
    if (has_just_reported_) return Pause::kReportDue;
    if ((reasons & Doorbell::kTick) != 0) return Pause::kFull;
  }
}

unsigned Intake::answer_doorbell() {
  const unsigned reasons = doorbell_ == nullptr ? 0 : doorbell_->answer();
  if ((reasons & Doorbell::kChildEnded) != 0) on_child_ended();
  return reasons;
}

// Gives nothing if the doorbell has rung.
std::optional<Intake::Pause> Intake::read_until(std::uint64_t last_basket) {
  constexpr std::uint64_t kMostBaskets = std::uint64_t{1} << 31;  // counters are 32 bits wide
  Dictionary& dictionary = vocabulary_->dictionary();
  take_stock();
  for (;;) {
    if (size().baskets >= last_basket) return Pause::kReportDue;
    const std::size_t free_words = word_limit() - std::min<std::size_t>(size().words, word_limit());
    const std::size_t free_names =
        (name_limit() - std::min(vocabulary_->name_bytes(), name_limit())) /
        limits_.bytes_per_name();
    const bool is_full = free_words <= word_limit() / 32 ||
                         vocabulary_->pressure() > Vocabulary::kFull ||
                         size().baskets > kMostBaskets;
    const std::uint64_t quota = last_basket == kNoLimit ? kNoLimit : last_basket - size().baskets;
    if (is_full && size().baskets > 0) return look_ahead(quota);

    const std::size_t names = dictionary.name_count();
    const std::size_t words =
        ahead_ ? 1 : std::max<std::size_t>(std::min(free_words, free_names * words_per_name_), 1);
    Step step{.words_left = words,
              .quota = quota,
              .most_names = names + free_names + name_limit() / limits_.bytes_per_name() / 4,
              .failure = nullptr};
    if (ahead_) {
      take_chunks(0, step);
    } else {
      source_->prepare(threads_.pool);
      threads_.pool.run([&](std::size_t lane) { take_chunks(lane, step); });
      words_per_name_ =
          std::clamp<std::size_t>(words / (dictionary.name_count() - names + 1) / 2, 2, 64);
    }
    if (step.failure) std::rethrow_exception(step.failure);
    dictionary.free_old_tables();
    take_stock();
    if (step.status == Fetched::Status::kEnd) return Pause::kEnd;
    if (step.status == Fetched::Status::kInterrupted) return std::nullopt;
  }
}

// A full batch may yet be the whole input, which makes it far cheaper to answer.
Intake::Pause Intake::look_ahead(std::uint64_t quota) {
  if (ahead_) return Pause::kFull;
  const Fetched next = readers_[0]->fetch({plan_.chunk_bytes, quota});
  if (next.status == Fetched::Status::kChunk) ahead_ = next;
  return next.status == Fetched::Status::kEnd ? Pause::kEnd : Pause::kFull;
}

void Intake::take_chunks(std::size_t lane, Step& step) {
  std::size_t chunk = SIZE_MAX - 1;
  Fetched fetched;
  std::uint64_t turn = 0;
  const auto fetch = [&] {
    chunk = SIZE_MAX - 1;
    const std::lock_guard fetching(fetching_);
    const SerialWork serial;
    // The count of names is a safety net: it ends a step only if the guess was far too bold.
    if (step.status != Fetched::Status::kChunk || step.words_left == 0 || step.quota == 0 ||
        vocabulary_->dictionary().name_count() > step.most_names) {
      return false;
    }
    step.status = Fetched::Status::kEnd;  // in case it throws
    fetched = ahead_ ? *std::exchange(ahead_, std::nullopt)
                     : readers_[lane]->fetch({plan_.chunk_bytes, step.quota});
    step.status = fetched.status;
    if (fetched.status != Fetched::Status::kChunk) return false;
    const bool is_piece = fetched.piece != Fetched::Piece::kNone;
    step.words_left -=
        std::min(step.words_left, fetched.words + (is_piece ? pieces_.overlap() : 0));
    if (step.quota != kNoLimit) step.quota -= std::min(step.quota, fetched.baskets);
    const std::lock_guard recording(recording_);
    if (step.failure) return false;
    chunk = batch_.corpus.frames.size();
    batch_.corpus.frames.emplace_back();
    if (is_piece) turn = pieces_.take_turn();
    return true;
  };
  try {
    for (BasketWriter& writer = lanes_[lane]->writer; fetch(); keep_chunk(*lanes_[lane], chunk)) {
      writer.begin_chunk(fetched.words);
      readers_[lane]->parse(writer);
      if (fetched.piece == Fetched::Piece::kNone) continue;
      pieces_.join(turn, fetched.piece, vocabulary_->dictionary(), writer);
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
void Intake::keep_chunk(Lane& lane, std::size_t chunk) {
  const BasketWriter& writer = lane.writer;
  const Frame parsed{writer.words(), kind_.carries_weights() ? writer.weights() : nullptr};
  const Frame frame = vocabulary_->filter(parsed, kind_, follows_stretch_, lane.filtered);
  CorpusSize size = size_of(frame);
  const std::size_t baskets_kept = std::exchange(size.baskets, writer.baskets_in_chunk());
  std::uint64_t weight = size.baskets;
  if (kind_.basket_weights || kind_.window != 0) {
    weight = 0;
    parsed.for_each_basket([&](std::span<const Place> places, std::size_t start) {
      if (places_again(places) != 0) return;
      weight = add_weights(weight, static_cast<std::uint64_t>(parsed.weight_at(start)));
    });
  }
  const std::size_t start = words_used_.fetch_add(size.words);
  if (start + size.words > words_.size())
    throw LimitError("a group of baskets is too large for --memory; raise it");
  std::ranges::copy(frame.words, &words_[start]);
  if (frame.weights != nullptr) std::copy_n(frame.weights, size.words, &weights_[start]);

  const std::lock_guard recording(recording_);
  batch_.corpus.frames[chunk] = {{&words_[start], size.words},
                                 frame.weights != nullptr ? &weights_[start] : nullptr,
                                 baskets_kept};
  batch_.corpus.size += size;
  untotalled_ += size;
  batch_.weight = add_weights(batch_.weight, weight);
  if (const std::span<const Instant> times = writer.times(); !times.empty()) {
    latest_time_ = std::max(latest_time_.value_or(kEarliest), std::ranges::max(times));
    if (follows_stretch_) waiting_times_[chunk].assign(times.begin(), times.end());
  }
  ValueFacts& values = totals_->values;
  values.slack = std::max(values.slack, writer.slack());
  values.are_whole = values.are_whole && !writer.has_summed_fractions() &&
                     (!kind_.indexed || size.words == 0 || source_->has_integer_weights());
}

}  // namespace crop::internal
