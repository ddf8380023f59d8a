#include "library/basket_buffer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

class BasketBuffer::Reader final : public ChunkReader {
 public:
  explicit Reader(BasketBuffer& buffer) : buffer_(buffer) {}

  Fetched fetch(const ChunkRequest& /*request*/) override {
    if (buffer_.empty()) return {Fetched::Status::kEnd};
    const std::size_t baskets = buffer_.basket_ends_.size();
    return {Fetched::Status::kChunk, baskets + buffer_.ended_items(), baskets};
  }

  void parse(BasketWriter& writer) override {
    std::size_t item = 0;
    for (const std::size_t end : buffer_.basket_ends_) {
      for (; item < end; ++item) writer.add(buffer_.text_of(item));
      writer.end_basket();
    }
    buffer_.basket_ends_.clear();
    buffer_.begin_basket();
  }

 private:
  BasketBuffer& buffer_;
};

std::unique_ptr<ChunkReader> BasketBuffer::make_reader() { return std::make_unique<Reader>(*this); }

void BasketBuffer::begin_basket() {
  item_ends_.resize(ended_items());
  text_.resize(start_of(ended_items()));
}

void BasketBuffer::add_item(std::string_view item) {
  if (item.empty() || item.size() > kMaxItemLength) {
    throw Error(
        fmt::format("an item has {} bytes; it must have 1 to {}", item.size(), kMaxItemLength));
  }
  if (utf8_prefix(item) < item.size()) throw Error("an item is not UTF-8");
  // As long as its line in a file would be.
  const std::size_t first = ended_items();
  const std::size_t bytes = text_.size() - start_of(first) + item_ends_.size() - first;
  if (bytes + item.size() > plan_.source.max_record_bytes) {
    throw Error(fmt::format("a basket has more than {} bytes, the most that this memory allows",
                            plan_.source.max_record_bytes));
  }
  text_.append(item);
  item_ends_.push_back(text_.size());
}

void BasketBuffer::end_basket() {
  const std::size_t items = item_ends_.size() - ended_items();
  if (items > plan_.max_basket && count_different_items() > plan_.max_basket) {
    throw Error(
        fmt::format("a basket has more than {} different items, the most that this memory allows",
                    plan_.max_basket));
  }
  if (items > 0) basket_ends_.push_back(item_ends_.size());
}

std::size_t BasketBuffer::count_different_items() const {
  std::vector<std::string_view> items;
  for (std::size_t item = ended_items(); item < item_ends_.size(); ++item) {
    items.push_back(text_of(item));
  }
  std::ranges::sort(items);
  return static_cast<std::size_t>(std::unique(items.begin(), items.end()) - items.begin());
}

}  // namespace crop::internal
