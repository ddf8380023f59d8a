#include "matrix/matrix_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "matrix/entry_parser.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kBlockBytes = 64 * kKiB;
constexpr std::size_t kMostBlocks = 64;
// A byte of text, and its share of an entry where lines are shortest: "1\n".
constexpr std::size_t kMemoryPerByte = 1 + sizeof(Entry) / 2;

// A stored file never blocks, so its readers look at the doorbell where it suits them.
SourceResources with_bell_for_pipe(const std::string& path, SourceResources resources) {
  if (InputFile(path, nullptr).is_stored()) resources.doorbell = nullptr;
  return resources;
}

}  // namespace

MatrixFile::MatrixFile(const std::string& path, Vectors vectors, const SourceResources& resources,
                       NoteBox& notes, const std::optional<std::string>& encoding)
    : chunker_(path, with_bell_for_pipe(path, resources), notes, encoding),
      vectors_(vectors),
      notes_(notes),
      ring_(std::clamp<std::size_t>(resources.memory / kMemoryPerByte / (kBlockBytes / 2), 2,
                                    kMostBlocks)),
      block_bytes_(std::min(kBlockBytes, resources.memory / kMemoryPerByte / ring_.size())) {}

bool MatrixFile::read_header() {
  TextChunk& line = ring_.front().text;
  while (!has_header()) {
    const auto status = chunker_.next(line, {.bytes = block_bytes_, .max_baskets = 1});
    if (status == Fetched::Status::kInterrupted) return false;
    if (status == Fetched::Status::kEnd) {
      throw Error(header_parser_.has_banner()
                      ? fmt::format("{}:{}: the file ends before its size line", file().name(),
                                    place_.last_line)
                      : file().name() + ": is empty, so not a Matrix Market file");
    }
    line.decode();
    place_.last_line = line.first_line();
    header_parser_.take(line);
  }
  return true;
}

void MatrixFile::rewind() {
  chunker_.rewind();
  header_parser_ = {};
  place_ = {};
  filled_ = taken_ = released_ = 0;
  ended_ = false;
  read_header();
}

void MatrixFile::parse_ahead() {
  for (std::size_t count = 0; count < ring_.size() && parse_block();) ++count;
}

bool MatrixFile::parse_block() {
  std::unique_lock lock(mutex_);
  if (ended_ || filled_ >= block_limit_ || filled_ - released_ == ring_.size()) return false;
  Block& block = ring_[filled_ % ring_.size()];
  const std::lock_guard parsing(block.parsing);
  block.failure = nullptr;
  try {
    const auto status = chunker_.next(block.text, {.bytes = block_bytes_});
    ended_ = status == Fetched::Status::kEnd;
    if (status != Fetched::Status::kChunk) return false;
    ++filled_;
    lock.unlock();
    block.text.decode();
    block.entries.discard_and_fit(block.text.line_count());
    block.count = parse_entries(block.text, header(), block.entries.data());
  } catch (...) {
    block.failure = std::current_exception();
    if (lock.owns_lock()) {
      ++filled_;
      ended_ = true;
    }
  }
  return true;
}

MatrixFile::Block* MatrixFile::take_block(ThreadPool* pool) {
  std::unique_lock lock(mutex_);
  released_ = taken_;
  if (taken_ == filled_ && !ended_) {
    lock.unlock();
    if (pool != nullptr) {
      pool->run([&](std::size_t /*thread*/) { parse_ahead(); });
    } else {
      parse_block();
    }
    lock.lock();
  }
  if (taken_ == filled_) return nullptr;
  Block& block = ring_[taken_++ % ring_.size()];
  lock.unlock();
  const std::lock_guard parsed(block.parsing);
  if (block.failure) std::rethrow_exception(block.failure);
  return &block;
}

std::optional<std::span<const Entry>> MatrixFile::next(ThreadPool* pool) {
  while (taken_ < block_limit_) {
    Block* block = take_block(pool);
    if (block == nullptr) {
      const std::lock_guard lock(mutex_);
      if (!ended_) return std::nullopt;
      check_none_missing();
      break;
    }
    if (const auto entries = accept(*block); !entries.empty()) return entries;
  }
  return std::span<const Entry>();
}

// The work that needs to know what came before the block.
std::span<const Entry> MatrixFile::accept(Block& block) {
  const std::uint64_t room = header().entries - place_.entries;
  if (block.count > room) {
    block.text.fail(
        find_entry(block.text, room),
        fmt::format("more entries than the {} that the size line declares", header().entries));
  }
  place_.entries += block.count;
  place_.last_line = block.text.first_line() + block.text.line_count() - 1;
  const std::span<Entry> entries = block.entries.first(block.count);
  if (header().storage == Storage::kArray) place_in_array(entries);
  if (header().symmetry != Symmetry::kGeneral) check_triangle(block);
  if (vectors_ == Vectors::kRows) {
    for (Entry& entry : entries) entry = entry.transposed();
  }
  return {entries.begin(), std::remove_if(entries.begin(), entries.end(),
                                          [](const Entry& entry) { return entry.value == 0; })};
}

void MatrixFile::place_in_array(std::span<Entry> entries) {
  const Symmetry symmetry = header().symmetry;
  std::uint64_t& row = place_.array_row;
  std::uint64_t& column = place_.array_column;
  for (Entry& entry : entries) {
    if (column == 0 || ++row > header().rows) {
      row = ++column;
      if (symmetry == Symmetry::kGeneral) row = 1;
      if (symmetry == Symmetry::kSkewSymmetric) ++row;
    }
    entry.vector = column;
    entry.position = row;
  }
}

// Either triangle will do, or each entry in one of them. But a whole matrix would be doubled.
void MatrixFile::check_triangle(const Block& block) {
  for (std::size_t at = 0; at < block.count && !has_warned_of_triangles_; ++at) {
    const Entry& entry = block.entries[at];
    if (entry.position == entry.vector) continue;
    const bool is_lower = entry.position > entry.vector;
    if (!lists_lower_triangle_) lists_lower_triangle_ = is_lower;
    if (is_lower == *lists_lower_triangle_) continue;
    has_warned_of_triangles_ = true;
    notes_.warn(
        "triangles",
        block.text.located(find_entry(block.text, at),
                           "entries on both sides of the diagonal, and each is mirrored; "
                           "if the file lists the whole matrix, its banner must say general"));
  }
}

void MatrixFile::check_none_missing() const {
  if (place_.entries == header().entries) return;
  throw Error(fmt::format("{}:{}: the file ends after {} of the {} entries that it declares",
                          file().name(), place_.last_line, place_.entries, header().entries));
}

}  // namespace crop::internal
