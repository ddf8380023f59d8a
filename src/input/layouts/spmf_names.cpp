#include "input/layouts/spmf_names.hpp"

#include <fmt/format.h>

#include <string>

#include "base/error.hpp"
#include "input/file_layout.hpp"
#include "input/layouts/comments.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kEntryBytes = 56;  // a node and a bucket of the map

[[noreturn]] void fail_as_late(std::uint64_t number, const TextChunk& chunk, const char* position) {
  throw AdvisedError(
      chunk.located(position,
                    fmt::format("item {} is named after baskets that may use it", number)),
      {names_first(chunk)});
}

}  // namespace

void SpmfNames::learn(const TextChunk& chunk) {
  if (chunk.text().find(kItemNameTag) == std::string_view::npos) return;
  const std::unique_lock lock(mutex_);
  std::string decoded;
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    const std::string_view as_stored = take_line(rest);
    decoded.clear();
    chunk.append_decoded(as_stored, decoded);
    const std::string_view line = trim(decoded);
    if (line.starts_with(kItemNameTag)) {
      define(line, chunk, as_stored.data());
    } else {
      note_uses(line);
    }
  }
}

void SpmfNames::note_uses(std::string_view line) {
  if (!line.empty() && starts_comment(line.front())) return;
  while (!line.empty()) {
    const auto number = canonical_number(take_word(line));
    if (number && !entries_.contains(*number)) note_unnamed(*number);
  }
}

void SpmfNames::define(std::string_view line, const TextChunk& chunk, const char* position) {
  const std::string_view body = line.substr(kItemNameTag.size());
  const std::size_t equals = body.find('=');
  const std::string_view id = trim(body.substr(0, equals));
  if (is_spmf_mark(id)) return;
  const auto number = canonical_number(id);
  if (!number || equals == std::string_view::npos) {
    chunk.fail(position, fmt::format("expected {}number=name", kItemNameTag));
  }
  const std::string_view name = trim(body.substr(equals + 1));
  if (name.empty()) return;
  if (const auto known = entries_.find(*number); known != entries_.end()) {
    if (names_[known->second.name] == name) return;
    chunk.fail(position, fmt::format("item {} is already named {}", *number,
                                     excerpt(names_[known->second.name])));
  }
  if (was_used(*number)) fail_as_late(*number, chunk, position);
  try {
    names_.append(name, kEntryBytes);
  } catch (const LimitError& error) {
    chunk.fail(position, error.what());
  }
  entries_[*number] = {names_.size() - 1, chunk.first_line()};
}

void SpmfNames::rename(std::span<std::string_view> words, const TextChunk& chunk) {
  for (std::string_view& word : words) {
    const auto number = canonical_number(word);
    if (!number) continue;
    const auto entry = entries_.find(*number);
    if (entry == entries_.end()) {
      note_unnamed(*number);
    } else if (entry->second.chunk_line > chunk.first_line()) {
      fail_as_late(*number, chunk, word.data());
    } else {
      word = names_[entry->second.name];
    }
  }
}

void SpmfNames::note_unnamed(std::uint64_t number) {
  if (was_used(number)) return;
  __atomic_fetch_or(&unnamed_[number % kUseBits / 64], std::uint64_t{1} << number % 64,
                    __ATOMIC_RELAXED);
}

bool SpmfNames::was_used(std::uint64_t number) const {
  return (__atomic_load_n(&unnamed_[number % kUseBits / 64], __ATOMIC_RELAXED) >> number % 64 &
          1) != 0;
}

}  // namespace crop::internal
