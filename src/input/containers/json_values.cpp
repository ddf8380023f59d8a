#include "input/containers/json_values.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <deque>
#include <string>
#include <utility>

#include "input/rows/numbers.hpp"
#include "input/rows/pieces.hpp"
#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

#ifdef CROP_SIMDJSON_SONAME
// Loading the shared library and its C++ runtime would add a millisecond to every run. Its header
// needs only this one function of it, so this stand-in loads it when the first JSON comes.
simdjson::internal::atomic_ptr<const simdjson::implementation>&
simdjson::get_active_implementation() {
  static const auto function = [] {
    void* const library = dlopen(CROP_SIMDJSON_SONAME, RTLD_NOW | RTLD_LOCAL);
    void* const found =
        library != nullptr ? dlsym(library, "_ZN8simdjson25get_active_implementationEv") : nullptr;
    return reinterpret_cast<decltype(&get_active_implementation)>(found);
  }();
  if (function == nullptr) {
    throw crop::internal::Error("JSON takes the library " CROP_SIMDJSON_SONAME
                                ", which cannot be loaded; install simdjson");
  }
  return function();
}
#endif

namespace crop::internal {
namespace {

static_assert(simdjson::SIMDJSON_PADDING <= JsonValueReader::kPadding);

void append_json_text(std::string_view text, std::string& json) {
  json += '"';
  for (const char byte : text) {
    const bool is_plain = static_cast<unsigned char>(byte) >= ' ' && byte != '"' && byte != '\\';
    is_plain ? json += byte : json += fmt::format("\\u{:04x}", static_cast<int>(byte));
  }
  json += '"';
}

// simdjson refuses half a surrogate pair, so it becomes a NUL, which is refused only if it is used.
void append_json_string(std::string_view quoted, std::string& json) {
  constexpr std::size_t kEscapeSize = 6;
  const auto starts_with_half = [](std::string_view text, std::string_view second_digits) {
    return text.size() > kEscapeSize && (text.starts_with("\\ud") || text.starts_with("\\uD")) &&
           second_digits.find(text[3]) != std::string_view::npos;
  };
  while (!quoted.empty()) {
    const bool is_pair = starts_with_half(quoted, "89abAB") &&
                         starts_with_half(quoted.substr(kEscapeSize), "cdefCDEF");
    const bool is_half = !is_pair && starts_with_half(quoted, "89abcdefABCDEF");
    const std::string_view step = quoted.substr(0, is_pair                  ? 2 * kEscapeSize
                                                   : is_half                ? kEscapeSize
                                                   : quoted.front() == '\\' ? 2
                                                                            : 1);
    json += is_half ? "\\u0000" : step;
    quoted.remove_prefix(step.size());
  }
}

bool is_beyond_doubles(std::string_view word) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  return error == std::errc::result_out_of_range && end == word.end();
}

void append_json_word(std::string_view word, std::string& json) {
  constexpr std::size_t kMostDigits = 18;
  if (word == "None" || word == "NaN" || word == "nan" || word.ends_with("Infinity")) {
    json += "null";
  } else if (word == "True" || word == "False") {
    json += word == "True" ? "true" : "false";
  } else if (is_beyond_doubles(word) ||
             (word.size() > kMostDigits && is_digits(word.substr(word.starts_with('-') ? 1 : 0)))) {
    append_json_text(word, json);
  } else {
    json += word;
  }
}

// From what Python prints, and from JSON that goes beyond what simdjson holds.
std::string as_plain_json(std::string_view text) {
  std::string json;
  while (!text.empty()) {
    if (text.starts_with("u'")) text.remove_prefix(1);
    std::size_t size = quoted_size(text);
    if (size > 0 && text.front() == '"') {
      append_json_string(text.substr(0, size), json);
    } else if (size > 0) {
      std::string unquoted;
      append_unquoted(text.substr(0, size), unquoted);
      append_json_text(unquoted, json);
    } else {
      size = std::clamp<std::size_t>(text.find_first_of("[]{},:\"' \t"), 1, text.size());
      append_json_word(text.substr(0, size), json);
    }
    text.remove_prefix(size);
  }
  return json;
}

std::string_view fault_of(simdjson::error_code code) {
  switch (code) {
    case simdjson::STRING_ERROR:
    case simdjson::UNESCAPED_CHARS:
      return "a string has a bad escape or a control character";
    case simdjson::NUMBER_ERROR:
      return "a number is malformed or too large";
    case simdjson::MEMALLOC:
      throw std::bad_alloc();
    default:
      return "a comma, colon, quote or bracket is missing or out of place";
  }
}

}  // namespace

class JsonValueReader::Walk {
 public:
  void read(std::string_view record, JsonValueSink& sink) {
    simdjson::dom::element root;
    simdjson::error_code code = parser_.parse(record.data(), record.size(), false).get(root);
    if (code != simdjson::SUCCESS) {
      std::string json = as_plain_json(record);
      const std::size_t size = json.size();
      code = parser_.parse(json.append(kPadding, ' ').data(), size, false).get(root);
    }
    if (code != simdjson::SUCCESS) {
      throw RowError(fmt::format("{} is not valid JSON: {}", excerpt(record), fault_of(code)));
    }
    sink_ = &sink;
    path_.clear();
    texts_used_ = 0;
    is_spoiled_ = false;
    visit(root, {});
  }

 private:
  using Type = simdjson::dom::element_type;
  // Without it, a long key above many short ones would cost their product.
  static constexpr std::size_t kLongestPath = 1024;

  // NOLINTBEGIN(misc-no-recursion): the splitter limits the depth
  void visit(simdjson::dom::element value, ListPlace place) {
    if (path_.size() > kLongestPath) {
      throw RowError(fmt::format("the keys above a value are longer than {} bytes", kLongestPath));
    }
    const std::size_t parent = path_.size();
    const bool was_spoiled = is_spoiled_;
    if (value.type() == Type::OBJECT) {
      const simdjson::dom::object members = value.get_object().value_unsafe();
      for (const auto [key, member] : members) {
        if (parent > 0) path_ += '.';
        path_ += plain(key);
        visit(member, place);
        path_.resize(parent);
        is_spoiled_ = was_spoiled;
      }
    } else if (value.type() == Type::ARRAY) {
      path_ += "[]";
      std::size_t count = 0;
      const simdjson::dom::array members = value.get_array().value_unsafe();
      for (const simdjson::dom::element member : members) visit(member, place.inside(count++));
      if (count == 0) sink_->take(path_, {{}, Cell::Type::kList}, false);
      path_.resize(parent);
    } else {
      Cell cell = cell_of(value);
      cell.place = place;
      sink_->take(path_, cell, std::exchange(is_spoiled_, was_spoiled));
    }
  }
  // NOLINTEND(misc-no-recursion)

  Cell cell_of(simdjson::dom::element value) {
    switch (value.type()) {
      case Type::STRING:
        return {plain(value.get_string().value_unsafe())};
      case Type::INT64:
        return number(fmt::format_int(value.get_int64().value_unsafe()).c_str());
      case Type::UINT64:
        return number(fmt::format_int(value.get_uint64().value_unsafe()).c_str());
      case Type::DOUBLE:
        return number(spelled(value.get_double().value_unsafe()));
      case Type::BOOL:
        return {value.get_bool().value_unsafe() ? "true" : "false", Cell::Type::kTruth};
      default:
        return {};
    }
  }

  Cell number(std::string_view text) { return {new_text().assign(text), Cell::Type::kNumber}; }

  // Escapes can bring in what decoding keeps out of all other text.
  std::string_view plain(std::string_view text) {
    if (text.find('\0') != std::string_view::npos) {
      is_spoiled_ = true;
      std::string& marked = new_text();
      for (const char& byte : text) marked += byte == '\0' ? "\uFFFD" : std::string_view(&byte, 1);
      return marked;
    }
    if (text.find(kNoBreakSpace.front()) == std::string_view::npos) return trim(text);
    std::string& decoded = new_text();
    append_as_utf8(text, decoded);
    return trim(decoded);
  }

  std::string& new_text() {
    if (texts_used_ == texts_.size()) texts_.emplace_back();
    texts_[texts_used_].clear();
    return texts_[texts_used_++];
  }

  simdjson::dom::parser parser_;
  JsonValueSink* sink_ = nullptr;
  std::string path_;
  bool is_spoiled_ = false;
  std::deque<std::string> texts_;
  std::size_t texts_used_ = 0;
};

JsonValueReader::JsonValueReader() : walk_(std::make_unique<Walk>()) {
  simdjson::get_active_implementation();  // its later callers cannot throw
}

JsonValueReader::~JsonValueReader() = default;

void JsonValueReader::read(std::string_view record, JsonValueSink& sink) {
  walk_->read(record, sink);
}

}  // namespace crop::internal
