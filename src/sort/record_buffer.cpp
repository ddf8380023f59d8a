#include "sort/record_buffer.hpp"

#include <endian.h>

#include <utility>

#include "base/plain_bytes.hpp"

namespace crop::internal {
namespace {

// A stored record is this, its key and its value.
struct RecordHeader {
  std::uint32_t key_size;
  std::uint32_t value_size;
};

// Eight bytes of a key as a number, padded with zeros. A Region may be read past its end.
std::uint64_t word_of(std::string_view key, std::size_t at) {
  if (key.size() <= at) return 0;
  const auto word = value_at<std::uint64_t>(key.data() + at);
  const std::size_t padding = 8 * (sizeof word - std::min(sizeof word, key.size() - at));
  return be64toh(word) >> padding << padding;
}

}  // namespace

std::size_t RecordBuffer::stored_size(const Record& record) {
  return sizeof(RecordHeader) + record.key.size() + record.value.size();
}

void RecordBuffer::store(const Record& record, char* bytes) {
  const RecordHeader header{static_cast<std::uint32_t>(record.key.size()),
                            static_cast<std::uint32_t>(record.value.size())};
  std::memcpy(bytes, &header, sizeof header);
  std::ranges::copy(record.value, std::ranges::copy(record.key, bytes + sizeof header).out);
}

bool RecordBuffer::load(std::span<const char> bytes, Record& record) {
  RecordHeader header{};
  if (bytes.size() < sizeof header) return false;
  std::memcpy(&header, bytes.data(), sizeof header);
  if (bytes.size() - sizeof header < std::size_t{header.key_size} + header.value_size) return false;
  const char* key = bytes.data() + sizeof header;
  record = {{key, header.key_size}, {key + header.key_size, header.value_size}};
  return true;
}

Record RecordBuffer::record_at(std::size_t offset) const {
  Record record;
  load(bytes_.first(bytes_.size()).subspan(offset), record);
  return record;
}

Record RecordBuffer::operator[](std::size_t index) const {
  constexpr std::size_t kAhead = 8;
  __builtin_prefetch(&bytes_[index_[std::min(index + kAhead, size_ - 1)].back()]);
  return record_at(index_[index].back());
}

bool RecordBuffer::add(const Record& record) {
  const std::size_t needed = used_ + stored_size(record) + (size_ + 2) * sizeof(Entry);
  if (needed > bytes_.size()) {
    if (size_ > 0) return false;
    bytes_ = LazyArray<char>(std::max(memory_, needed));
  }
  store(record, &bytes_[used_]);
  used_ += stored_size(record);
  ++size_;
  index_ = {};
  return true;
}

void RecordBuffer::sort(ThreadPool* pool) {
  if (index_.size() == size_) return;
  index_ = {reinterpret_cast<Entry*>(&bytes_[round_up(used_, alignof(Entry))]), size_};
  std::size_t offset = 0;
  for (Entry& entry : index_) {
    const Record record = record_at(offset);
    entry = {word_of(record.key, 0), word_of(record.key, 8), offset};
    offset += stored_size(record);
  }
  sort_words(index_, pool);
  for (auto first = index_.begin(); first != index_.end();) {
    const auto end = std::find_if(first + 1, index_.end(), [&](const Entry& entry) {
      return entry[0] != (*first)[0] || entry[1] != (*first)[1];
    });
    std::sort(std::exchange(first, end), end, [&](const Entry& a, const Entry& b) {
      return before(record_at(a.back()), record_at(b.back()));
    });
  }
}

void RecordBuffer::truncate(std::size_t size) {
  const std::span<Entry> kept = std::exchange(index_, {}).first(size);
  for (Entry& entry : kept) entry[0] = entry.back();
  sort_words(kept);
  used_ = 0;
  for (const Entry& entry : kept) {
    const std::size_t bytes = stored_size(record_at(entry.back()));
    std::memmove(&bytes_[used_], &bytes_[entry.back()], bytes);
    used_ += bytes;
  }
  size_ = size;
}

}  // namespace crop::internal
