// Collects a caller's baskets until they are a chunk, and then is the source of that chunk.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/plan.hpp"

namespace crop::internal {

// It refuses here, with Error, all that the engine would refuse halfway through a chunk.
class BasketBuffer final : public BasketSource {
 public:
  explicit BasketBuffer(const Plan& plan) : plan_(plan) {}

  // Drops a basket that was not ended.
  void begin_basket();
  void add_item(std::string_view item);
  void end_basket();

  bool empty() const { return basket_ends_.empty(); }
  bool full() const { return text_.size() + item_ends_.size() >= plan_.chunk_bytes; }

  // Parsing the chunk empties the buffer. There may be one reader.
  std::unique_ptr<ChunkReader> make_reader() override;
  bool is_stored() const override { return false; }
  bool can_rewind() const override { return false; }
  void rewind() override {}
  ReadProgress progress() const override { return {}; }
  std::string description() const override { return {}; }
  std::vector<Note> take_notes() override { return {}; }

 private:
  class Reader;

  std::size_t ended_items() const { return empty() ? 0 : basket_ends_.back(); }
  std::size_t start_of(std::size_t item) const { return item == 0 ? 0 : item_ends_[item - 1]; }
  std::string_view text_of(std::size_t item) const {
    return {text_.data() + start_of(item), text_.data() + item_ends_[item]};
  }
  std::size_t count_different_items() const;

  const Plan& plan_;
  std::string text_;
  std::vector<std::size_t> item_ends_;    // in the text
  std::vector<std::size_t> basket_ends_;  // in the items
};

}  // namespace crop::internal
