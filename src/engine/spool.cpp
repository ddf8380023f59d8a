// The file is a row of chunks: 8 bytes of size, then for each item 2 bytes of length and its text.
// A length of 0 ends a basket.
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
    for (std::size_t at = 0; at < chunk_.size();) {
      Length length = 0;
      std::memcpy(&length, &chunk_[at], sizeof length);
      at += sizeof length;
      if (length == 0) {
        writer.end_basket();
      } else {
        writer.add({&chunk_[at], length});
      }
      at += length;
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
  segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t) {
    for (const ItemId id : ids) {
      Dictionary::Spelling spelling;
      const std::string_view name = dictionary.name(id, spelling);
      append_raw(static_cast<Length>(name.size()), chunk);
      chunk.append(name);
    }
    append_raw(Length{0}, chunk);
    ++baskets_;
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
  fill_up(before + batch.baskets, reading);
}

void Spool::fill_up(std::uint64_t baskets, Reading& reading) {
  constexpr std::size_t kAtOnce = 256;
  while (baskets_ < baskets) {
    std::vector<std::uint32_t> words;
    for (std::size_t left = std::min<std::uint64_t>(baskets - baskets_, kAtOnce); left > 0;
         --left) {
      words.insert(words.end(), {1, reading.filter().excluded().front()});
    }
    append({words}, reading.dictionary());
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
