// Under a window, a long basket comes in pieces. Each gets the last places before it put in front,
// so that it can be counted on its own. They are kept as names, which outlast any batch.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "items/basket_source.hpp"

namespace crop::internal {

class PieceJoiner {
 public:
  // It keeps no more than `most_places`, and throws Error if the window needs that.
  PieceJoiner(std::size_t window, std::size_t most_places)
      : window_(window), most_places_(most_places) {}

  // The most that a piece grows by.
  std::size_t overlap() const { return std::min(window_, most_places_); }

  // One thread at a time, in the order of the input.
  std::uint64_t take_turn() { return turns_taken_++; }
  // Waits for the pieces before this one, which `writer` holds.
  void join(std::uint64_t turn, Fetched::Piece piece, const Dictionary& dictionary,
            BasketWriter& writer);
  // After a failure: no piece waits, or is joined, any more.
  void give_up();
  // For another source, while no thread is at work.
  void start_anew();

 private:
  std::size_t window_;
  std::size_t most_places_;
  std::uint64_t turns_taken_ = 0;

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::uint64_t turn_ = 0;
  bool has_given_up_ = false;
  std::vector<BasketWriter::EarlierPlace> last_places_;
};

}  // namespace crop::internal
