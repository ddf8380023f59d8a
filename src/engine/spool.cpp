// The file is a row of chunks: 8 bytes of size, then baskets. A basket has its weight if there are
// weights, and how many of its places are from its last piece if there is a window. Then each item
// has 2 bytes of length, its text, and its value if there are values. A length of 0 ends a basket.
#include "engine/spool.hpp"

#include <cstring>

namespace crop::internal {
namespace {

using Length = std::uint16_t;
static_assert(kMaxItemLength <= UINT16_MAX);

template <class T>
void append_raw(T value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class T>
T take_raw(std::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

}  // namespace

class Spool::Reader final : public ChunkReader {
 public:
  explicit Reader(Spool& spool) : spool_(spool) {}

  Fetched fetch(const ChunkRequest& /*request*/) override {
    if (spool_.offset_ == spool_.size_) return {Fetched::Status::kEnd};
    if (spool_.doorbell_ != nullptr && spool_.doorbell_->pending() != 0) {
      return {Fetched::Status::kInterrupted};
    }
    std::uint64_t size = 0;
    read(&size, sizeof size);
    chunk_.resize(size);
    read(chunk_.data(), size);
    return {Fetched::Status::kChunk, size / sizeof(Length)};
  }

  void parse(BasketWriter& writer) override {
    const PairKind kind = spool_.kind_;
    for (std::string_view left = chunk_; !left.empty(); writer.end_basket()) {
      if (kind.basket_weights) writer.set_weight(take_raw<std::uint64_t>(left));
      std::size_t again = kind.window != 0 ? take_raw<std::uint32_t>(left) : 0;
      while (const auto length = take_raw<Length>(left)) {
        const std::string_view item = left.substr(0, length);
        left.remove_prefix(length);
        if (kind.weighted) {
          writer.add_valued(item, take_raw<double>(left));
        } else if (again > 0) {
          writer.add_again(item);
          --again;
        } else {
          writer.add(item);
        }
      }
    }
  }

 private:
  void read(void* buffer, std::size_t size) {
    spool_.file_.read_back(buffer, size, spool_.offset_.fetch_add(size));
  }

  Spool& spool_;
  std::string chunk_;
};

std::unique_ptr<ChunkReader> Spool::make_reader() { return std::make_unique<Reader>(*this); }

void Spool::append(const Segment& segment, const Dictionary& dictionary) {
  std::string chunk(sizeof(std::uint64_t), '\0');
  segment.for_each_basket([&](std::span<const Place> places, std::size_t start) {
    const auto weight = static_cast<std::uint64_t>(segment.weight_at(start));
    if (kind_.basket_weights) append_raw(weight, chunk);
    if (kind_.window != 0) append_raw(static_cast<std::uint32_t>(places_again(places)), chunk);
    for (std::size_t at = 0; at < places.size(); ++at) {
      Dictionary::Spelling spelling;
      const std::string_view name = dictionary.name(places[at] & kItemOfPlace, spelling);
      append_raw(static_cast<Length>(name.size()), chunk);
      chunk.append(name);
      if (kind_.weighted) append_raw(segment.weights[start + at], chunk);
    }
    append_raw(Length{0}, chunk);
    if (places_again(places) == 0) baskets_ += weight;
  });
  const std::uint64_t size = chunk.size() - sizeof size;
  std::memcpy(chunk.data(), &size, sizeof size);
  file_.write(chunk);
  size_ += chunk.size();
}

void Spool::append_batch(Reading& reading) {
  const Batch& batch = reading.batch();
  const std::uint64_t before = baskets_;
  for (const Segment& segment : batch.segments) append(segment, reading.dictionary());
  fill_up(before + batch.weight, reading);
}

void Spool::fill_up(std::uint64_t baskets, Reading& reading) {
  constexpr std::size_t kAtOnce = 256;
  while (baskets_ < baskets) {
    const std::uint64_t missing = baskets - baskets_;
    const std::size_t count = kind_.basket_weights ? 1 : std::min<std::uint64_t>(missing, kAtOnce);
    std::vector<std::uint32_t> words;
    for (std::size_t left = count; left > 0; --left) {
      words.insert(words.end(), {1, reading.filter().excluded().front()});
    }
    const std::vector weights(words.size(),
                              static_cast<double>(kind_.basket_weights ? missing : 1));
    append({words, weights.data()}, reading.dictionary());
  }
}

void Spool::append_rest(Reading& reading) {
  reading.read([&](Reading::Event event) {
    if (event == Reading::Event::kEmpty) reading.forget_names([](ItemId) { return true; });
    if (event != Reading::Event::kFull) return true;
    append_batch(reading);
    reading.end_batch();
    return true;
  });
  append_batch(reading);
  reading.end_batch();
}

}  // namespace crop::internal
