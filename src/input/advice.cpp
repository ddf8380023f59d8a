#include "input/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "input/text/lines.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

std::string in_one_line(std::string text, const std::vector<Advice>& advice) {
  for (const Advice& one : advice) text = advised(text, one);
  return text;
}

bool is_header_flag(std::string_view word) { return word == "--header" || word == "--no-header"; }

}  // namespace

std::string advised(std::string_view cause, const Advice& advice) {
  return fmt::format("{}; {}: {}", cause, advice.purpose, advice.command);
}

AdvisedError::AdvisedError(std::string cause, std::vector<Advice> advice,
                           std::vector<std::string> guide)
    : Error(in_one_line(cause, advice)),
      cause_(std::move(cause)),
      advice_(std::move(advice)),
      guide_(std::move(guide)) {}

std::string shell_word(std::string_view word) {
  const auto is_plain = [](char byte) {
    return is_letter(byte) || is_digit(byte) ||
           std::string_view("_-+.,/:@%").find(byte) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return std::string(word);
  const auto is_control = [](char byte) { return (byte >= 0 && byte < ' ') || byte == '\x7F'; };
  // A message would show such bytes in another way than the shell reads them.
  const bool needs_codes = std::ranges::any_of(word, is_control) || utf8_prefix(word) < word.size();
  std::string quoted = needs_codes ? "$'" : "'";
  for (const char byte : word) {
    if (needs_codes && !is_plain(byte)) {
      quoted += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
    } else if (byte == '\'') {
      quoted += "'\"'\"'";
    } else {
      quoted += byte;
    }
  }
  return quoted + "'";
}

Advice Adviser::with(std::string purpose, const Arguments& options) const {
  return {std::move(purpose), command(options, {})};
}

Advice Adviser::with_layout(std::string purpose, const Arguments& options) const {
  return {std::move(purpose),
          command(options, {"--input", "--header", "--no-header", "--columns", "--ignore-columns",
                            "--basket-column", "--item-column", "--item-columns", "--list-column",
                            "--list-columns", "--list-separator", "--transpose"})};
}

Advice Adviser::through(std::string purpose, std::string_view filter, const std::string& file,
                        const Arguments& options) const {
  Arguments rest = typed_;
  const auto named = std::ranges::find(rest, file);
  const std::string source = named != rest.end() ? shell_word(file) : "FILE";
  if (named != rest.end()) *named = "-";
  const std::string reader = Adviser(rest.empty() ? Arguments{"-"} : rest).command(options, {});
  return {std::move(purpose), fmt::format("{} {} | {}", filter, source, reader)};
}

Advice Adviser::in_place_of(std::string purpose, const std::string& file,
                            std::string_view shell_text) const {
  std::string text = "crop";
  for (const std::string& word : typed_.empty() ? SharedWords{file} : typed_)
    text.append(" ").append(word == file ? std::string(shell_text) : shell_word(word));
  return {std::move(purpose), text};
}

Advice Adviser::without(std::string purpose, const Arguments& options) const {
  return {std::move(purpose), command({}, options)};
}

Advice Adviser::peek(std::string purpose, const std::string& file) {
  const std::string path = file == "standard input" ? "-"
                           : file.starts_with('-')  ? "./" + file
                                                    : file;
  return {std::move(purpose), "crop peek " + shell_word(path)};
}

std::string Adviser::command(const Arguments& added, Arguments dropped) const {
  for (const std::string& word : added) {
    if (is_header_flag(word)) dropped.insert(dropped.end(), {"--header", "--no-header"});
    if (word.starts_with("--") && word != "--where") dropped.push_back(word);
  }
  Arguments words;
  if (!typed_.empty()) words.emplace_back("crop");
  auto word = typed_.begin();
  for (; word != typed_.end() && *word != "--"; ++word) {
    const std::string typed_name = word->substr(0, word->starts_with("-m") ? 2 : word->find('='));
    const std::string name = typed_name == "-m" ? "--memory" : typed_name;
    if (std::ranges::count(dropped, name) == 0) {
      words.push_back(*word);
    } else if (typed_name == *word && !is_header_flag(name) && name != "--transpose" &&
               name != "--skip-bad" && word + 1 != typed_.end()) {
      ++word;  // its value
    }
  }
  words.insert(words.end(), added.begin(), added.end());
  words.insert(words.end(), word, typed_.end());
  std::ranges::transform(words, words.begin(), shell_word);
  return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace crop::internal
