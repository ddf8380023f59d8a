#include "input/grouping/packed_baskets.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>
#include <utility>

#include "input/layouts/chunk_parser.hpp"
#include "input/text/word_scan.hpp"

namespace crop::internal {

void PackedNumber::write(std::uint64_t bits, ChainWriter& writer) {
  std::array<char, kBytes> bytes{};
  for (std::size_t at = 0; at < kBytes; ++at)
    bytes[at] = static_cast<char>((bits >> 7 * at & 127) + 1);
  writer.append({bytes.data(), kBytes});
}

std::uint64_t PackedNumber::take(std::string_view& text) {
  std::uint64_t bits = 0;
  for (std::size_t at = 0; at < kBytes; ++at)
    bits |= (std::uint64_t{static_cast<std::uint8_t>(text[at])} - 1) << 7 * at;
  text.remove_prefix(kBytes);
  return bits;
}

void PackedChunk::parse_with_numbers(const LongForm& form, BasketWriter& writer) const {
  for (std::string_view rest(buffer_.data(), size_); !rest.empty(); rest.remove_prefix(1)) {
    if (form.has_weights) writer.set_weight(PackedNumber::take(rest));
    while (rest.front() != kPackedLineEnd) {
      const auto value = std::bit_cast<double>(form.has_values ? PackedNumber::take(rest) : 0);
      const std::string_view item = rest.substr(0, rest.find(kPackedWordEnd));
      rest.remove_prefix(item.size() + 1);
      form.has_values ? writer.add_valued(item, value) : writer.add(item);
    }
    writer.end_basket();
  }
}

void PackedChunk::parse(const LongForm& form, BasketWriter& writer) const {
  if (form.has_weights || form.has_values) return parse_with_numbers(form, writer);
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
  const std::uint64_t max_baskets = is_within_basket_ ? 1 : request.max_baskets;
  const bool limited = max_baskets != kNoLimit;
  const Fetched::Piece piece = is_within_basket_ ? Fetched::Piece::kLater : Fetched::Piece::kNone;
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
    for (; limited && baskets < max_baskets; ++baskets) {
      const std::size_t end = text.find(kPackedLineEnd, std::max(seen, cut));
      if (end == std::string_view::npos) break;
      cut = end + 1;
    }
    seen = text.size();
    if (baskets == max_baskets || (cut > 0 && seen >= request.bytes)) break;
    if (form_.in_pieces && seen >= request.bytes && cut_piece(chunk)) {
      const bool is_first = !std::exchange(is_within_basket_, true);
      return {Fetched::Status::kChunk, chunk.size_, 1, is_first ? Fetched::Piece::kFirst : piece};
    }
    const std::size_t wanted = limited || seen >= request.bytes ? kStep : request.bytes - seen;
    chunk.size_ += reader_.read(chunk.extend(wanted), wanted);
    if (chunk.size_ == seen) break;
  }
  held_.assign(chunk.buffer_.data() + cut, chunk.size_ - cut);
  chunk.size_ = cut;
  if (cut == 0) return {Fetched::Status::kEnd};
  is_within_basket_ = false;
  return {Fetched::Status::kChunk, cut, baskets, piece};
}

// For a chunk that holds the start of one basket. Each piece gets the weight.
bool PackedBaskets::cut_piece(PackedChunk& chunk) {
  const std::string_view text(chunk.buffer_.data(), chunk.size_);
  const std::size_t size = text.rfind(kPackedWordEnd) + 1;
  if (size == 0) return false;
  held_.assign(text.substr(0, form_.has_weights ? PackedNumber::kBytes : 0));
  held_.append(text.substr(size));
  chunk.size_ = size;
  *chunk.extend(1) = kPackedLineEnd;
  ++chunk.size_;
  return true;
}

}  // namespace crop::internal
