#include "input/spmf_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "base/error.hpp"
#include "input/file_layout.hpp"
#include "input/lines.hpp"
#include "input/utf8.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kEntryBytes = 56;  // a node and a bucket of the map

[[noreturn]] void throw_late_name(const TextChunk& chunk, std::uint64_t number) {
  throw Error(
      fmt::format("{}: item {} is named after baskets that may use it; move the {} lines "
                  "to the top",
                  chunk.file_name(), number, kItemNameTag));
}

}  // namespace

void SpmfNames::learn(const TextChunk& chunk) {
  if (chunk.text().find(kItemNameTag) == std::string_view::npos) return;
  const std::unique_lock lock(mutex_);
  for (std::string_view rest = chunk.text(); !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.starts_with(kItemNameTag)) define(line, chunk);
  }
}

void SpmfNames::define(std::string_view line, const TextChunk& chunk) {
  const std::string_view body = line.substr(kItemNameTag.size());
  const std::size_t equals = body.find('=');
  const std::string_view id = trim(body.substr(0, equals));
  if (is_spmf_mark(id)) return;
  const auto number = canonical_number(id);
  if (!number || equals == std::string_view::npos) {
    chunk.fail(line.data(), fmt::format("expected {}number=name", kItemNameTag));
  }
  std::string name;
  chunk.append_decoded(trim(body.substr(equals + 1)), name);
  if (name.empty()) return;
  if (const auto known = entries_.find(*number); known != entries_.end()) {
    if (names_[known->second.name] == name) return;
    chunk.fail(line.data(), fmt::format("item {} is already named {}", *number,
                                        excerpt(names_[known->second.name])));
  }
  if (*number >= lowest_unnamed_ && *number <= highest_unnamed_) throw_late_name(chunk, *number);
  try {
    names_.append(name, kEntryBytes);
  } catch (const LimitError& error) {
    chunk.fail(line.data(), error.what());
  }
  entries_[*number] = {names_.size() - 1, chunk.first_line()};
}

void SpmfNames::rename(std::span<std::string_view> words, const TextChunk& chunk) {
  for (std::string_view& word : words) {
    const auto number = canonical_number(word);
    if (!number) continue;
    const auto entry = entries_.find(*number);
    if (entry == entries_.end()) {
      remember_unnamed(*number);
    } else if (entry->second.chunk_line > chunk.first_line()) {
      throw_late_name(chunk, *number);
    } else {
      word = names_[entry->second.name];
    }
  }
}

void SpmfNames::remember_unnamed(std::uint64_t number) {
  const std::lock_guard lock(unnamed_mutex_);
  lowest_unnamed_ = std::min(lowest_unnamed_, number);
  highest_unnamed_ = std::max(highest_unnamed_, number);
}

}  // namespace crop::internal
