#include <fmt/format.h>

#include <array>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/query_lines.hpp"
#include "cli/reporter.hpp"
#include "cli/values.hpp"
#include "input/bytes/encoding.hpp"
#include "input/text/utf8.hpp"
#include "report/escape.hpp"
#include "sketch/sketch_index.hpp"

namespace crop::internal {
namespace {

Bounds write_answer(const SketchIndex& sketch, std::string_view a, std::string_view b,
                    ReportFormat format, Output& output) {
  if (item_less(b, a)) std::swap(a, b);
  const Bounds count = sketch.bounds(a, b);
  const bool csv = format == ReportFormat::kCsv;
  const auto append = format == ReportFormat::kJson ? append_json_string
                      : csv                         ? append_csv_cell
                                                    : append_tsv_cell;
  std::array<std::string, 2> names;
  append(a, names[0]);
  append(b, names[1]);
  output.write(
      format == ReportFormat::kJson
          ? fmt::format(
                "{{\"item_a\": {}, \"item_b\": {}, \"lower\": {:.0f}, \"upper\": {:.0f}}}\n",
                names[0], names[1], count.lower, count.upper)
          : fmt::format("{1}{0}{2}{0}{3:.0f}{0}{4:.0f}\n", csv ? ',' : '\t', names[0], names[1],
                        count.lower, count.upper));
  return count;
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
  if (options.format == ReportFormat::kHtml) throw UsageError("crop query writes tsv, csv or json");
  if (flags.encoding) check_encoding_name(*flags.encoding);
  SketchReader reader(File::open_to_read(arguments[0]));
  const SketchIndex sketch(reader);

  Output output = open_output(options);
  if (options.format != ReportFormat::kJson) {
    output.write(options.format == ReportFormat::kCsv ? "item_a,item_b,lower,upper\n"
                                                      : "item_a\titem_b\tlower\tupper\n");
  }
  NoteBox notes;
  const auto answer = [&](std::string_view a, std::string_view b) {
    if (write_answer(sketch, a, b, options.format, output).upper == 0)
      note_unknown(sketch, {a, b}, notes);
  };
  if (arguments.size() == 3) {
    // A program that uses the library may have added a name that no reader would give.
    const auto meant = [&](const std::string& typed) {
      return sketch.lists(typed) ? typed : parse_item("crop query", typed);
    };
    answer(meant(arguments[1]), meant(arguments[2]));
  } else {
    read_query_lines(flags.encoding, notes, answer, [&] {
      output.flush();
      log_notes(notes.take());
    });
  }
  output.commit();
  log_notes(notes.take());
  return 0;
}

}  // namespace crop::internal
