#include "engine/intake/piece_joiner.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace crop::internal {

void PieceJoiner::join(std::uint64_t turn, Fetched::Piece piece, const Dictionary& dictionary,
                       BasketWriter& writer) {
  std::unique_lock lock(mutex_);
  turn_ended_.wait(lock, [&] { return turn_ == turn || has_given_up_; });
  if (has_given_up_) return;
  if (piece == Fetched::Piece::kFirst) last_places_.clear();
  if (!writer.words().empty()) {
    if (last_places_.size() > most_places_) {
      throw Error(fmt::format(
          "in so long a basket, this --memory allows a --window of at most {}; raise it",
          most_places_));
    }
    if (!last_places_.empty()) writer.continue_from(last_places_);
    const std::span<const Place> places = writer.words().subspan(1);
    last_places_.clear();
    for (const Place place : places.last(std::min({window_, most_places_ + 1, places.size()}))) {
      const ItemId id = place & kItemOfPlace;
      Dictionary::Spelling spelling;
      const bool has_name = id != Dictionary::kRefused && id != kGap;
      last_places_.push_back({std::string(has_name ? dictionary.name(id, spelling) : ""), id});
    }
  }
  ++turn_;
  turn_ended_.notify_all();
}

void PieceJoiner::start_anew() {
  turn_ = turns_taken_;
  has_given_up_ = false;
}

void PieceJoiner::give_up() {
  const std::lock_guard lock(mutex_);
  has_given_up_ = true;
  turn_ended_.notify_all();
}

}  // namespace crop::internal
