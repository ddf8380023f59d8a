#include "input/grouping/packed_baskets.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "input/layouts/chunk_parser.hpp"
#include "input/text/word_scan.hpp"

namespace crop::internal {

void PackedChunk::parse(BasketWriter& writer) const {
  WordScan scan;
  for (std::string_view rest(buffer_.data(), size_); !rest.empty();) {
    const std::string_view strip = first_strip(rest, Spacing::kPacked);
    scan_words(strip, Spacing::kPacked, scan);
    write_items({scan.words.data(), scan.count}, scan.numbers.data(), scan.lines(), writer,
                [](std::size_t /*basket*/, const char* cause) { throw LimitError(cause); });
    rest.remove_prefix(strip.size());
  }
}

// Returns room for `size` more bytes.
char* PackedChunk::extend(std::size_t size) {
  if (size_ + size > buffer_.size() || buffer_.data() == nullptr) {
    LazyArray<char> grown(2 * (size_ + size));
    std::copy_n(buffer_.data(), size_, grown.data());
    buffer_ = std::move(grown);
  }
  return buffer_.data() + size_;
}

Fetched PackedBaskets::fetch(PackedChunk& chunk, const ChunkRequest& request) {
  constexpr std::size_t kStep = 4 * kKiB;
  const bool limited = request.max_baskets != kNoLimit;
  chunk.size_ = 0;
  chunk.size_ = held_.copy(chunk.extend(std::max(held_.size(), request.bytes)), held_.size());
  std::size_t cut = 0;
  std::uint64_t baskets = 0;
  for (std::size_t seen = 0;;) {
    const std::string_view text(chunk.buffer_.data(), chunk.size_);
    if (!limited) {
      const std::size_t last = text.substr(seen).rfind(kPackedLineEnd);
      if (last != std::string_view::npos) cut = seen + last + 1;
    }
    for (; limited && baskets < request.max_baskets; ++baskets) {
      const std::size_t end = text.find(kPackedLineEnd, std::max(seen, cut));
      if (end == std::string_view::npos) break;
      cut = end + 1;
    }
    seen = text.size();
    if (baskets == request.max_baskets || (cut > 0 && seen >= request.bytes)) break;
    const std::size_t wanted = limited || seen >= request.bytes ? kStep : request.bytes - seen;
    chunk.size_ += reader_.read(chunk.extend(wanted), wanted);
    if (chunk.size_ == seen) break;
  }
  held_.assign(chunk.buffer_.data() + cut, chunk.size_ - cut);
  chunk.size_ = cut;
  if (cut == 0) return {Fetched::Status::kEnd};
  return {Fetched::Status::kChunk, cut, baskets};
}

}  // namespace crop::internal
