#include "input/containers/json_splitter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include "base/region.hpp"
#include "input/bytes/encoding.hpp"
#include "input/rows/pieces.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

bool opens_json(char byte) { return byte == '[' || byte == '{'; }
bool closes_json(char byte) { return byte == ']' || byte == '}'; }
// With the mark that RFC 7464 puts before a record, and the end mark of DOS.
bool is_json_padding(char byte) { return is_space(byte) || byte == '\x1E' || byte == '\x1A'; }

// Tells the bytes of strings from the rest.
struct StringTracker {
  char quote = 0;
  bool escaped = false;

  bool is_in_string(char byte) {
    if (quote == 0) {
      quote = byte == '"' || byte == '\'' ? byte : '\0';
      return quote != 0;
    }
    if (!escaped && byte == quote) quote = 0;
    escaped = !escaped && byte == '\\';
    return true;
  }
};

// Follows the first value of a file, to tell whether it is a record or holds them.
struct FirstValue {
  void look_at(std::string_view text) {
    for (; seen < text.size() && !is_followed; ++seen) {
      const char byte = text[seen];
      const bool was_in_string = strings.quote != 0;
      if (strings.is_in_string(byte)) {
        if (depth == 1 && was_in_string && strings.quote != 0 && key.size() < kKiB) key += byte;
        if (depth == 1 && !was_in_string) key.clear();
        if (was_in_string) continue;
      }
      if (!is_json_padding(byte)) take(byte);
    }
  }

  void take(char byte) {
    constexpr std::size_t kMostKeys = 6;
    is_followed = has_ended && byte != ',';
    if (opener == 0) opener = byte;
    if (depth == 1 && (previous == ':' || previous == '[')) ++(opens_json(byte) ? nested : plain);
    const bool starts_table = depth == 2 && previous == '[' && opens_json(byte) && opener == '{';
    if (starts_table && table_keys.size() < kMostKeys) table_keys.push_back(key);
    depth += opens_json(byte) ? 1 : 0;
    if (closes_json(byte) && depth > 0) has_ended |= --depth == 0;
    previous = byte;
  }

  bool may_hold_records() const {
    return !table_keys.empty() || (plain == 0 && nested > (opener == '{' ? 1 : 0));
  }

  std::size_t seen = 0;
  StringTracker strings;
  std::size_t depth = 0;
  char opener = 0;
  char previous = 0;
  std::string key;
  std::vector<std::string> table_keys;  // whose values list arrays or objects
  std::size_t nested = 0;               // values of the object, or just the first of the array
  std::size_t plain = 0;
  bool has_ended = false;
  bool is_followed = false;
};

bool has_record_a_line(std::string_view text) {
  text = trim(text);
  const std::string_view first = trim(take_line(text));
  return !text.empty() && !first.ends_with(',') && first.size() > 1 && !opens_json(first.back()) &&
         !is_space(text.front());
}

class JsonSplitter final : public ByteStream {
 public:
  JsonSplitter(ByteStream& text, JsonSplitting splitting)
      : text_(text), options_(std::move(splitting)) {}

  std::optional<std::size_t> read(std::span<char> buffer, Wait wait) override {
    while (given_ == whole_) {
      out_.erase(0, std::exchange(whole_, 0));
      given_ = 0;
      if (ended_) return 0;
      const std::optional<std::size_t> added = read_more(wait);
      ended_ = added == 0;
      if (!shape_) find_shape(!added);
      if (shape_) split(std::exchange(in_, {}));
      if (ended_ && by_lines_) split("\n");
      if (ended_) check_end();
      if (!added && whole_ == 0) return added;
    }
    const std::size_t size =
        out_.copy(buffer.data(), std::min(buffer.size(), whole_ - given_), given_);
    given_ += size;
    return size;
  }

 private:
  // Where the records are: at the top, in an array there, under one key, or under every key.
  enum class Shape { kSequence, kArray, kKey, kValues };
  static constexpr std::size_t kStep = 32 * kKiB;

  std::optional<std::size_t> read_more(Wait wait) {
    const std::size_t held = in_.size();
    in_.resize(held + kStep);
    try {
      const std::optional<std::size_t> added = text_.read({&in_[held], kStep}, wait);
      in_.resize(held + added.value_or(0));
      return added;
    } catch (const UndecodableText& error) {
      fail(line_ + std::count(in_.data(), &in_[held], '\n'), error.what());
    }
  }

  void find_shape(bool is_paused) {
    if (options_.key) {
      shape_ = *options_.key == "*" ? Shape::kValues : Shape::kKey;
      return;
    }
    const bool is_array = first_.opener != '{' && trim(in_).starts_with('[');
    const std::size_t reach = is_array ? 2 * kStep : options_.max_record_bytes;
    first_.look_at(std::string_view(in_).substr(0, reach));
    const bool is_plain =
        is_array ? first_.plain > 0 : first_.has_ended && !first_.may_hold_records();
    // A stream that pauses at the end of its first line is one of lines.
    const bool is_line = first_.has_ended && is_paused && !is_array;
    has_lines_ = is_line || has_record_a_line(in_);
    by_lines_ = options_.skips_bad && has_lines_;
    if (is_plain || is_line || first_.is_followed || by_lines_) {
      shape_ = Shape::kSequence;
    } else if (ended_ || first_.seen == reach) {
      const bool is_record =
          !first_.may_hold_records() || (!is_array && options_.has_columns && ended_);
      if (!is_array && !is_record) ask_for_key();
      shape_ = is_record ? Shape::kSequence : Shape::kArray;
    }
  }

  [[noreturn]] void ask_for_key() const {
    std::vector<Advice> advice;
    for (const std::string& key : first_.table_keys) {
      std::string name;
      append_as_utf8(key, name);
      advice.push_back(
          options_.adviser->with("for the records under " + excerpt(name), {"--sheet", key}));
    }
    if (advice.empty())
      advice.push_back(options_.adviser->with("if each value is a record", {"--sheet", "*"}));
    throw AdvisedError(options_.file + ": is one JSON object, and not a list of records", advice);
  }

  void split(const std::string& text) {
    for (std::size_t at = 0; at < text.size();) {
      if (by_lines_) {
        copy_from_line(text[at++]);
      } else if (is_in_record_) {
        at += copy_record(std::string_view(text).substr(at));
      } else if (starts_record(text[at])) {
        begin_record();
      } else {
        pass_over(text[at++]);
      }
    }
  }

  std::size_t record_depth() const {
    return shape_ == Shape::kSequence ? 0 : shape_ == Shape::kKey ? 2 : 1;
  }
  bool is_among_records() const {
    return depth_ == record_depth() && (shape_ != Shape::kKey || is_under_key_);
  }
  bool starts_record(char byte) const {
    return opens_json(byte) && strings_.quote == 0 && is_among_records();
  }

  void begin_record() {
    if (needs_comma_ && shape_ != Shape::kSequence)
      fail(line_, "a comma is missing between records");
    is_in_record_ = true;
    record_line_ = line_;
    out_ += fmt::format_int(line_).c_str();
    if (shape_ != Shape::kSequence)
      out_.append(": record ").append(fmt::format_int(++records_).c_str());
    out_ += '\t';
  }

  void copy_from_line(char byte) {
    if (is_line_end(byte)) {
      count_line(byte, last_byte_, {});
      if (std::exchange(is_in_record_, false)) whole_ = out_.append("\n").size();
    } else if (is_in_record_ || !is_json_padding(byte)) {
      if (!is_in_record_) begin_record();
      // What is cut off here cannot be read, and is skipped.
      if (out_.size() - whole_ < options_.max_record_bytes) out_ += byte;
    }
    last_byte_ = byte;
  }

  // Returns how much of `text` belongs to the record.
  std::size_t copy_record(std::string_view text) {
    const std::uint64_t first_line = line_;
    const std::size_t outside = record_depth();
    StringTracker strings = strings_;
    std::size_t size = 0;
    bool is_whole = false;
    for (; size < text.size() && !is_whole; ++size) {
      const char byte = text[size];
      if (is_line_end(byte)) count_line(byte, size > 0 ? text[size - 1] : last_byte_, strings);
      if (strings.is_in_string(byte)) continue;
      if (opens_json(byte)) descend();
      is_whole = closes_json(byte) && --depth_ == outside;
    }
    strings_ = strings;
    const bool has_line_ends = line_ != first_line || last_byte_ == '\r';
    last_byte_ = text[size - 1];
    out_.append(text, 0, size);
    if (has_line_ends)
      std::replace_if(out_.end() - static_cast<std::ptrdiff_t>(size), out_.end(), is_line_end, ' ');
    if (out_.size() - whole_ > options_.max_record_bytes) {
      throw MemoryLimitError(
          fmt::format("{}:{}: a JSON record is longer than {} bytes, the most that this --memory "
                      "allows; raise it, unless a bracket is never closed",
                      options_.file, record_line_, options_.max_record_bytes));
    }
    if (is_whole) {
      whole_ = out_.append("\n").size();
      is_in_record_ = false;
      needs_comma_ = true;
    }
    return size;
  }

  // For a byte between records.
  void pass_over(char byte) {
    if (is_line_end(byte)) count_line(byte, last_byte_, strings_);
    last_byte_ = byte;
    const bool was_in_string = strings_.quote != 0;
    const bool has_keys = shape_ == Shape::kKey || shape_ == Shape::kValues;
    if (has_keys && depth_ > 0 && !(shape_ == Shape::kKey && is_among_records()) &&
        strings_.is_in_string(byte)) {
      if (shape_ == Shape::kValues && is_after_colon_) fail_at_stray(byte);
      if (depth_ == 1 && !was_in_string) key_.clear();
      if (depth_ == 1 && was_in_string && strings_.quote != 0 && key_.size() < kKiB) key_ += byte;
      return;
    }
    if (is_json_padding(byte) || (depth_ == 0 && kUtf8Mark.find(byte) != std::string_view::npos))
      return;
    is_after_colon_ = byte == ':';
    if (byte == ',' && (needs_comma_ || !is_among_records())) {
      needs_comma_ = false;
    } else if (opens_json(byte) && (depth_ > 0 || (byte == '{') == has_keys)) {
      if (depth_ == 1) is_under_key_ = byte == '[' && key_ == options_.key;
      has_found_key_ |= is_under_key_;
      needs_comma_ = false;
      descend();
    } else if (closes_json(byte) && depth_ > 0) {
      --depth_;
    } else if (depth_ == 0 || (is_among_records() && !(has_keys && is_after_colon_))) {
      fail_at_stray(byte);
    }
  }

  void descend() {
    if (++depth_ > kDeepestJson)
      fail(line_, fmt::format("the JSON is nested more than {} deep", kDeepestJson));
  }

  void count_line(char byte, char before, const StringTracker& strings) {
    if (strings.quote != 0) fail_at_record(line_, "a JSON string in this line is never closed");
    line_ += byte == '\n' && before == '\r' ? 0 : 1;
  }

  void check_end() const {
    if (depth_ > 0) {
      fail_at_record(is_in_record_ ? record_line_ : line_,
                     "the JSON ends too soon; the file is cut off, or a bracket is never closed");
    }
    if (shape_ == Shape::kKey && !has_found_key_) {
      throw Error(fmt::format("{}: the JSON object has no list under {}, which --sheet names",
                              options_.file, excerpt(*options_.key)));
    }
  }

  [[noreturn]] void fail_at_stray(char byte) const {
    fail_at_record(line_,
                   fmt::format("expected a JSON object or array as the next record, not {}{}",
                               excerpt({&byte, 1}), options_.key ? "; check --sheet" : ""));
  }
  [[noreturn]] void fail(std::uint64_t line, std::string_view cause) const {
    throw Error(fmt::format("{}:{}: {}", options_.file, line, cause));
  }
  [[noreturn]] void fail_at_record(std::uint64_t line, std::string_view cause) const {
    if (!has_lines_) fail(line, cause);
    throw AdvisedError(
        fmt::format("{}:{}: {}", options_.file, line, cause),
        {options_.adviser->with("to skip the lines that cannot be read", {"--skip-bad"})});
  }

  ByteStream& text_;
  JsonSplitting options_;
  std::string in_;  // held until the shape is known
  bool ended_ = false;
  FirstValue first_;
  std::optional<Shape> shape_;
  bool has_lines_ = false;  // each record seems to have its own
  bool by_lines_ = false;

  StringTracker strings_;
  std::size_t depth_ = 0;
  char last_byte_ = 0;
  std::uint64_t line_ = 1;
  std::string key_;  // the latest of the top object
  bool is_after_colon_ = false;
  bool is_under_key_ = false;
  bool has_found_key_ = false;
  bool needs_comma_ = false;
  bool is_in_record_ = false;
  std::uint64_t record_line_ = 0;
  std::uint64_t records_ = 0;

  std::string out_;
  std::size_t whole_ = 0;  // of out_, the size of the whole records
  std::size_t given_ = 0;
};

}  // namespace

bool starts_as_json(std::string_view head) {
  while (!head.empty() && is_json_padding(head.front())) head.remove_prefix(1);
  std::string_view line = trim(take_line(head));
  if (line.empty() || !opens_json(line.front())) return false;
  // "[CLS] a b" and "[2024] a b" are words, and "[a, b]" and "{a,b}" are lists in cells.
  const std::size_t size = bracketed_size(line);
  if (size > 0 && !trim(line.substr(size)).empty() && trim(line.substr(size)) != "," &&
      !(line.front() == '{' && line[size - 1] == '}' && trim(line.substr(size)).starts_with('{'))) {
    return false;
  }
  char opener = 0;
  while (!line.empty() && opens_json(line.front())) {
    opener = line.front();
    line = trim(line.substr(1));
  }
  if (line.empty() || closes_json(line.front())) return true;
  const std::size_t quoted = quoted_size(line);
  if (opener == '{') return quoted > 0 && trim(line.substr(quoted)).starts_with(':');
  const std::size_t first = quoted > 0 ? quoted : line.find_first_not_of("0123456789.-");
  const std::string_view after = trim(line.substr(std::min(first, line.size())));
  return first > 0 && (after.empty() || after.front() == ',' || after.front() == ']') &&
         (quoted > 0 || line.find_first_not_of("0123456789.-,[] \t") == std::string_view::npos ||
          line.find_first_of("\"'") != std::string_view::npos ||
          line.find("null") != std::string_view::npos);
}

std::unique_ptr<ByteStream> split_json(ByteStream& text, JsonSplitting splitting) {
  return std::make_unique<JsonSplitter>(text, std::move(splitting));
}

}  // namespace crop::internal
