#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/query_lines.hpp"
#include "cli/query_writer.hpp"
#include "cli/reporter.hpp"
#include "cli/sketch_source.hpp"
#include "input/bytes/encoding.hpp"
#include "input/text/utf8.hpp"
#include "options/values.hpp"
#include "report/escape.hpp"
#include "sketch/sketch_index.hpp"

namespace crop::internal {
namespace {

// The bounds hold all the same, but their width has a cause that the user can mend.
void note_left_out(const SketchIndex& sketch, const std::string& path, std::string_view a,
                   std::string_view b, NoteBox& notes) {
  const SketchHeader& header = sketch.header();
  if (!notes.has("filter") && !sketch.was_counted(a, b)) {
    notes.inform("filter",
                 fmt::format("{} was saved with {}, so it did not count {} with {}", path,
                             filter_as_options(header.parameters), excerpt(a), excerpt(b)));
  }
  if (!notes.has("shard") && !sketch.owns(a, b)) {
    notes.inform("shard",
                 fmt::format("{} is shard {}/{}, and another one counted {} with {}", path,
                             header.shard.index + 1, header.shard.count, excerpt(a), excerpt(b)));
  }
}

// CSV and tables show a name with escapes that cannot be told from its own text, and CSV puts an
// apostrophe before a formula.
std::vector<std::string> spellings_of(std::string_view shown) {
  std::vector<std::string> names{std::string(shown), unescaped(shown)};
  if (shown.starts_with('\'')) {
    shown.remove_prefix(1);
    names.insert(names.end(), {std::string(shown), unescaped(shown)});
  }
  return names;
}

std::optional<std::string> listed_spelling(const SketchIndex& sketch, std::string_view shown) {
  for (std::string& name : spellings_of(shown)) {
    if (sketch.lists(name)) return std::move(name);
  }
  return std::nullopt;
}

// What each typed name may stand for: one of those, or the item that a reader would make of it.
std::vector<std::string> readings_of(std::span<const std::string> typed) {
  std::vector<std::string> names;
  for (const std::string& name : typed) {
    std::ranges::move(spellings_of(name), std::back_inserter(names));
    try {
      names.push_back(parse_item("crop query", name));
    } catch (const UsageError&) {
      continue;  // refused later, unless the sketch lists it as it is
    }
  }
  return names;
}

// A count of 0 is more often a name that is spelled another way.
void note_unknown(const SketchIndex& sketch, std::array<std::string_view, 2> names,
                  NoteBox& notes) {
  constexpr std::string_view kTopic = "unknown name";
  for (const std::string_view name : names) {
    if (notes.has(kTopic) || sketch.bounds(name, name).upper > 0) continue;
    notes.inform(kTopic,
                 excerpt(name) + " was in no basket; names must match exactly, in case too");
  }
}

}  // namespace

int run_query(const Flags& flags) {
  const std::vector<std::string>& arguments = flags.arguments;
  if (arguments.size() != 1 && arguments.size() != 3) {
    throw UsageError(
        "crop query takes a sketch and two items, or a sketch alone and pairs on standard input");
  }
  const OutputOptions options = resolve_output(flags);
  if (options.format == ReportFormat::kHtml)
    throw UsageError("crop query writes table, tsv, csv or json");
  if (flags.encoding) check_encoding_name(*flags.encoding);
  promise_output(options);
  SketchReader reader(File::open_to_read(arguments[0]));
  const SketchIndex sketch(reader, resolve_memory(flags),
                           readings_of(std::span(arguments).subspan(1)));

  Output output = open_output(options);
  QueryWriter writer(options.format, static_cast<std::uint64_t>(sketch.header().population()),
                     output);
  NoteBox notes;
  if (!sketch.header().complete) {
    notes.inform("incomplete",
                 fmt::format("{} is from a run that had not ended, and covers {}", arguments[0],
                             counted(sketch.header().totals.baskets, "basket", "baskets")));
  }
  const auto answer = [&](std::string_view a, std::string_view b) {
    const bool is_swapped = !sketch.header().parameters.kind.directed && item_less(b, a);
    const Bounds count = sketch.bounds(a, b);
    writer.add(is_swapped ? b : a, is_swapped ? a : b, count);
    if (count.upper == 0 && sketch.header().parameters.kind.window == 0)
      note_unknown(sketch, {a, b}, notes);
    if (!count.tight()) note_left_out(sketch, arguments[0], a, b, notes);
  };
  if (arguments.size() == 3) {
    // A program that uses the library may have added a name that no reader would give.
    const auto meant = [&](const std::string& typed) {
      const std::optional<std::string> listed = listed_spelling(sketch, typed);
      return listed ? *listed : parse_item("crop query", typed);
    };
    answer(meant(arguments[1]), meant(arguments[2]));
  } else {
    const auto meant = [&](std::string_view shown) {
      const bool is_plain = shown.find_first_of("\\'") == std::string_view::npos;
      return (is_plain ? std::nullopt : listed_spelling(sketch, shown))
          .value_or(std::string(shown));
    };
    const auto answer_line = [&](std::string_view a, std::string_view b) {
      answer(meant(a), meant(b));
    };
    read_query_lines(flags.encoding, notes, answer_line, [&] {
      writer.flush();
      log_notes(notes.take());
    });
  }
  writer.finish();
  log_notes(notes.take());
  return 0;
}

}  // namespace crop::internal
