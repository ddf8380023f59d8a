#include "input/grouping/packed_baskets.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "base/decimal.hpp"
#include "base/plain_bytes.hpp"

namespace crop::internal {
namespace {

BasketTime take_time(std::string_view& record, const LongForm& form) {
  BasketTime time;
  if (form.packs_times) time.time = take_value<Instant>(record);
  if (form.packs_places) time.place = take_value<std::uint64_t>(record);
  return time;
}

// Gathers items, as the sink takes many at once much faster.
class ItemStrip {
 public:
  ItemStrip(BasketSink& sink, const LongForm& form)
      : sink_(sink), form_(form), has_times_(form.has_packed_details()) {}

  void add_all(std::string_view codes) {
    while (!codes.empty()) {
      if (count_ == kItems) flush();
      std::size_t count = count_;
      std::uint32_t largest = largest_;
      for (; !codes.empty() && count < kItems; ++count) {
        if (has_times_) times_[count] = take_time(codes, form_);
        const CodedItem item = CodedItem::take(codes);
        numbers_[count] = item.number;
        largest = std::max(largest, item.number);
        if (!item.name.empty()) names_[count] = item.name;
      }
      count_ = count;
      largest_ = largest;
    }
  }

  void end_basket() {
    ends_[baskets_++] = static_cast<std::uint32_t>(count_);
    if (baskets_ == kItems) flush();
  }

  void flush() {
    const auto fail = [](std::size_t /*basket*/, const char* cause) { throw LimitError(cause); };
    const BasketSink::Ends ends(ends_.data(), std::exchange(baskets_, 0));
    const std::span numbers(numbers_.data(), std::exchange(count_, 0));
    const std::uint32_t largest = std::exchange(largest_, 0);
    if (!has_times_ && largest < UINT32_MAX && sink_.write_numbers(numbers, largest, ends, fail))
      return;
    for (std::size_t at = 0; at < numbers.size(); ++at) {
      char* const digits = &digits_[at * kCodedDigits];
      if (numbers[at] < UINT32_MAX) names_[at] = {digits, put_decimal(numbers[at], digits)};
    }
    if (has_times_)
      return sink_.write_timed({names_.data(), numbers.size()}, times_.data(), numbers.data(),
                               ends);
    sink_.write_items({names_.data(), numbers.size()}, numbers.data(), ends, fail);
  }

 private:
  static constexpr std::size_t kItems = 512;

  BasketSink& sink_;
  const LongForm& form_;
  const bool has_times_;
  std::size_t count_ = 0;
  std::size_t baskets_ = 0;
  std::uint32_t largest_ = 0;
  std::array<std::uint32_t, kItems> numbers_{};
  std::array<std::string_view, kItems> names_;
  std::array<BasketTime, kItems> times_;
  std::array<std::uint32_t, kItems> ends_{};
  std::array<char, kItems * kCodedDigits + 2 * BasketWriter::kItemOverrun> digits_{};
};

void add_one_by_one(std::string_view record, const LongForm& form, BasketSink& sink) {
  if (form.has_weights) sink.set_weight(take_value<std::uint64_t>(record));
  while (!record.empty()) {
    if (form.packs_times || form.packs_places) sink.set_time(take_time(record, form));
    const auto value = form.has_values ? std::optional(take_value<double>(record)) : std::nullopt;
    const auto [number, name] = CodedItem::take(record);
    std::array<char, 2 * BasketWriter::kItemOverrun> digits{};
    sink.add(
        name.empty() ? std::string_view(digits.data(), put_decimal(number, digits.data())) : name,
        value);
  }
}

}  // namespace

void PackedChunk::write_to(BasketSink& sink, const LongForm& form) const {
  const bool is_plain = !form.has_weights && !form.has_values;
  ItemStrip strip(sink, form);
  for (std::string_view rest(buffer_.data(), size_); !rest.empty();) {
    const auto word = take_value<std::uint32_t>(rest);
    const std::string_view record(rest.data(), word & ~kRecordGoesOn);
    rest.remove_prefix(record.size());
    is_plain ? strip.add_all(record) : add_one_by_one(record, form, sink);
    if (word < kRecordGoesOn || rest.empty()) is_plain ? strip.end_basket() : sink.end_basket();
  }
  strip.flush();
  sink.finish();
}

// To `size`, unless the baskets end before.
void PackedBaskets::fill(PackedChunk& chunk, std::size_t size) {
  if (size > chunk.buffer_.size()) {
    LazyArray<char> grown(2 * size);
    std::copy_n(chunk.buffer_.data(), chunk.size_, grown.data());
    chunk.buffer_ = std::move(grown);
  }
  chunk.size_ += held_.copy(&chunk.buffer_[chunk.size_], held_.size());
  held_.clear();
  chunk.size_ += reader_.read(&chunk.buffer_[chunk.size_], size - chunk.size_);
}

Fetched PackedBaskets::fetch(PackedChunk& chunk, const ChunkRequest& request) {
  constexpr std::size_t kStep = 4 * kKiB;
  const bool was_within_basket = std::exchange(is_within_basket_, false);
  const std::uint64_t max_baskets = was_within_basket ? 1 : request.max_baskets;
  chunk.size_ = 0;
  fill(chunk, std::max(held_.size(), max_baskets == kNoLimit ? request.bytes + kStep : kStep));
  std::size_t cut = 0;
  std::uint64_t baskets = 0;
  for (std::size_t end = 0; baskets < max_baskets;) {
    if (end + sizeof kRecordGoesOn > chunk.size_) fill(chunk, end + kStep);
    if (end == chunk.size_) break;
    std::string_view rest(&chunk.buffer_[end], sizeof kRecordGoesOn);
    const auto word = take_value<std::uint32_t>(rest);
    end += sizeof word + (word & ~kRecordGoesOn);
    if (end > request.bytes && cut > 0) break;
    if (end > chunk.size_) fill(chunk, end + kStep);
    is_within_basket_ =
        word >= kRecordGoesOn && end >= request.bytes && form_.cuts_pieces && cut == 0;
    if (word >= kRecordGoesOn && !is_within_basket_) continue;
    cut = end;
    ++baskets;
    if (is_within_basket_) break;
  }
  held_.assign(chunk.buffer_.data() + cut, chunk.size_ - cut);
  chunk.size_ = cut;
  if (cut == 0) return {Fetched::Status::kEnd};
  // An item with its time takes more bytes than the three words that --within makes of it.
  return {Fetched::Status::kChunk, cut / kShortestCode, baskets,
          was_within_basket   ? Fetched::Piece::kLater
          : is_within_basket_ ? Fetched::Piece::kFirst
                              : Fetched::Piece::kNone};
}

}  // namespace crop::internal
