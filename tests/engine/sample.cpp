#include "engine/sample.hpp"

#include <algorithm>
#include <random>
#include <stdexcept>

namespace crop::internal {

std::string Sample::name_of(std::uint32_t item) const {
  return has_names ? "w" + std::to_string(10'000'000 + item) : std::to_string(item);
}

namespace {

Sample draw(const SampleShape& shape, unsigned seed, bool has_repeats) {
  // A prime, so that favourites are not the first items.
  constexpr std::uint64_t kStride = 1'000'003;
  std::mt19937 random(seed);
  Sample sample{.baskets = {}, .has_names = shape.has_names};
  sample.baskets.resize(shape.baskets);
  for (auto& basket : sample.baskets) {
    for (std::uint64_t left = random() % shape.longest + 1; left > 0; --left) {
      std::uint64_t place = shape.items;
      for (int i = 0; i < shape.skew; ++i) place = random() % place + 1;
      const auto item = static_cast<std::uint32_t>(place * kStride % shape.items + 1);
      if (has_repeats || std::ranges::count(basket, item, &Sample::Entry::item) == 0) {
        basket.push_back({item});
      }
    }
  }
  return sample;
}

}  // namespace

Sample draw_baskets(const SampleShape& shape, unsigned seed) { return draw(shape, seed, false); }

Sample draw_sequences(const SampleShape& shape, PairKind kind, unsigned seed) {
  std::mt19937 random(seed + 1);
  Sample sample = draw(shape, seed, true);
  sample.kind = kind;
  for (auto& basket : sample.baskets) {
    if (kind.basket_weights) sample.weights.push_back(random() % 50 == 0 ? 1000 : random() % 4 + 1);
    if (!kind.weighted) continue;
    for (Sample::Entry& entry : basket) entry.weight = static_cast<double>(random() % 8) - 2;
  }
  return sample;
}

Sample draw_product(const SampleShape& shape, double unit, bool is_signed, unsigned seed) {
  std::mt19937 random(seed + 1);
  Sample sample = draw_baskets(shape, seed);
  sample.is_product = true;
  sample.has_integers = unit == 1;
  const auto is_row = [](const Sample::Entry& entry) { return entry.item % 2 == 1; };
  for (auto& basket : sample.baskets) {
    std::stable_partition(basket.begin(), basket.end(), is_row);
    for (Sample::Entry& entry : basket) {
      entry.weight = unit * static_cast<double>(random() % 9 + 1);
      if (is_signed && random() % 2 == 0) entry.weight = -entry.weight;
    }
  }
  std::erase_if(sample.baskets, [&](const auto& basket) {
    return !is_row(basket.front()) || is_row(basket.back());
  });
  return sample;
}

class SampleSource::Reader final : public ChunkReader {
 public:
  explicit Reader(SampleSource& source) : source_(source), sample_(source.sample_) {}

  Fetched fetch(const ChunkRequest& request) override {
    constexpr std::size_t kBytesPerWord = 8;
    std::size_t words = 0;
    begin_ = end_ = source_.next_;
    first_place_ = source_.next_place_;
    most_places_ = sample_.kind.window != 0 ? request.bytes / kBytesPerWord : SIZE_MAX;
    const auto is_long = [&] { return sample_.baskets[end_].size() > most_places_; };
    if (end_ < sample_.baskets.size() && is_long()) return fetch_piece();
    while (end_ < sample_.baskets.size() && words * kBytesPerWord < request.bytes &&
           end_ - begin_ < request.max_baskets && !is_long()) {
      words += sample_.baskets[end_++].size() + 1;
    }
    source_.next_ = end_;
    if (words == 0) return {Fetched::Status::kEnd};
    return {Fetched::Status::kChunk, words + 2, end_ - begin_};
  }

  void parse(BasketWriter& writer) override {
    for (std::size_t at = begin_; at < end_; ++at) {
      const auto rest = std::span(sample_.baskets[at]).subspan(first_place_);
      for (const auto [item, weight] : rest.first(std::min(rest.size(), most_places_))) {
        if (sample_.is_product) {
          writer.add_weighted(item, weight);
        } else if (sample_.kind.weighted) {
          writer.add_valued(sample_.name_of(item), weight);
        } else if (sample_.has_names) {
          writer.add(sample_.name_of(item));
        } else {
          writer.add_number(item);
        }
      }
      writer.set_weight(sample_.weight_of(at));
      writer.end_basket();
    }
  }

 private:
  Fetched fetch_piece() {
    source_.next_place_ += most_places_;
    if (source_.next_place_ >= sample_.baskets[end_++].size()) {
      source_.next_ = end_;
      source_.next_place_ = 0;
    }
    return {Fetched::Status::kChunk, most_places_ + 2, 1,
            first_place_ == 0 ? Fetched::Piece::kFirst : Fetched::Piece::kLater};
  }

  SampleSource& source_;
  const Sample& sample_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t first_place_ = 0;
  std::size_t most_places_ = 0;
};

std::unique_ptr<ChunkReader> SampleSource::make_reader() { return std::make_unique<Reader>(*this); }

void SampleSource::rewind() {
  if (!can_rewind()) throw std::logic_error("a pipe was read again");
  next_ = next_place_ = 0;
}

ReadProgress SampleSource::progress() const {
  if (!is_stored()) return {next_, std::nullopt};
  return {next_, sample_.baskets.size()};
}

}  // namespace crop::internal
