#include "input/rows/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/rows/missing.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {
namespace {

std::string several(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string_view if_more(std::uint64_t count) { return count == 1 ? "" : "; this is the first"; }

}  // namespace

std::string condition_against(std::size_t column, std::string_view cell) {
  return fmt::format("{}!={}", column + 1, cell);
}

void Findings::merge(const ChunkFindings& found, Order order, const std::string& file,
                     const Locate& locate) {
  for (std::size_t kind = 0; kind < kOddityCount; ++kind) {
    const ChunkFindings::Entry& entry = found.entries_[kind];
    if (entry.count == 0) continue;
    const std::lock_guard lock(mutex_);
    Total& sum = totals_[kind];
    if (sum.count == 0 || order < sum.order)
      sum = {sum.count, order, file, locate(entry.place), entry.text};
    sum.count += entry.count;
  }
}

void Findings::report(NoteBox& notes) {
  const std::lock_guard lock(mutex_);
  report_cells(notes);
  report_rows(notes);
  report_details(notes);
  report_names(notes);
}

// For what no option mends.
void Findings::warn_with_peek(NoteBox& notes, std::string_view topic, const Total& found,
                              std::string_view text) {
  notes.warn(topic, advised(text, Adviser::peek("to see the columns", found.file)));
}

void Findings::report_cells(NoteBox& notes) const {
  if (const Total& missing = total(Oddity::kMissing); missing.count > 0) {
    notes.inform(
        "missing",
        fmt::format("{}: dropped {} as missing, such as {}; --na lists the cells that mean "
                    "missing, and --na '' keeps all",
                    missing.location, several(missing.count, "cell"), excerpt(missing.text)));
  }
  if (const Total& doubtful = total(Oddity::kDoubtful); doubtful.count > 0) {
    const std::string spellings =
        fmt::format("{},{}", doubtful.text, fmt::join(kSurelyMissing, ","));
    notes.warn(
        "doubtful",
        fmt::format("{}: {} may mean missing, but is read as a name (--na '' says that it is)",
                    doubtful.location, excerpt(doubtful.text)),
        "to drop it", {"--na", spellings});
  }
  if (const Total& compared = total(Oddity::kComparedAsText); compared.count > 0) {
    warn_with_peek(
        notes, "compared as text", compared,
        fmt::format("{}: --where put {} in order as text, such as {}; only plain numbers, and "
                    "dates that start with the year, are in order of value",
                    compared.location, several(compared.count, "cell"), excerpt(compared.text)));
  }
}

void Findings::report_rows(NoteBox& notes) const {
  if (const Total& rows = total(Oddity::kIncompleteRow); rows.count > 0) {
    notes.warn("incomplete rows",
               fmt::format("{}: skipped {}, with no basket or no item{}", rows.location,
                           several(rows.count, "incomplete row"), if_more(rows.count)),
               "to skip such rows without a word", {"--where", rows.text});
  }
  if (const Total& rows = total(Oddity::kSurplusCells); rows.count > 0) {
    warn_with_peek(
        notes, "surplus cells", rows,
        fmt::format("{}: read {} with more cells than the table has columns, as the surplus "
                    "seems to lie after the columns in use{}",
                    rows.location, several(rows.count, "row"), if_more(rows.count)));
  }
  const Total& dropped = total(Oddity::kDroppedRow);
  if (dropped.count > 0 && total(Oddity::kKeptRow).count == 0) {
    warn_with_peek(notes, "no row kept", dropped,
                   fmt::format("{}: no row satisfies --where; this one has {}", dropped.location,
                               excerpt(dropped.text)));
  }
}

void Findings::report_details(NoteBox& notes) const {
  if (const Total& rows = total(Oddity::kNoValue); rows.count > 0) {
    notes.warn("no value",
               fmt::format("{}: skipped {} with no value{}", rows.location,
                           several(rows.count, "row"), if_more(rows.count)),
               "to skip such rows without a word", {"--where", rows.text});
  }
  const Total& texts = total(Oddity::kOrderedAsText);
  if (const Total& dates = total(Oddity::kOrderedAsBadDate); dates.count > 0) {
    warn_with_peek(
        notes, "order as text", dates,
        fmt::format("{}: --order-column puts {} in order as text, which is not the order of "
                    "time; save the column as in 2024-01-31 09:05",
                    dates.location, excerpt(dates.text)));
  } else if (texts.count > 0 && total(Oddity::kOrderedByValue).count > 0) {
    warn_with_peek(
        notes, "order as text", texts,
        fmt::format("{}: --order-column has numbers, and puts {} of text after them, such "
                    "as {}",
                    texts.location, several(texts.count, "cell"), excerpt(texts.text)));
  }
}

void Findings::report_names(NoteBox& notes) const {
  const Total& unnamed = total(Oddity::kUnnamed);
  if (unnamed.count == 0) return;
  const std::string first = fmt::format("{}: {} has no name in the file of --names",
                                        unnamed.location, excerpt(unnamed.text));
  if (total(Oddity::kNamed).count == 0) {
    warn_with_peek(notes, "unnamed", unnamed,
                   first + ", nor has any other item; --names-columns ID,NAME picks the columns");
  } else {
    notes.inform("unnamed", fmt::format("{}, so it keeps its id; that happened {}", first,
                                        several(unnamed.count, "time")));
  }
}

}  // namespace crop::internal
