#include "input/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/rows/missing.hpp"
#include "input/text/utf8.hpp"

namespace crop::internal {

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
    if (static_cast<Oddity>(kind) == Oddity::kBadRow) bad_rows_ = std::max(bad_rows_, sum.count);
  }
}

void Findings::report(NoteBox& notes) {
  const std::lock_guard lock(mutex_);
  for (std::size_t kind = 0; kind < kOddityCount; ++kind) {
    if (totals_[kind].count > 0) tell(static_cast<Oddity>(kind), totals_[kind], notes);
  }
}

void Findings::begin_pass() {
  const std::lock_guard lock(mutex_);
  totals_[static_cast<std::size_t>(Oddity::kBadRow)].count = 0;
}

std::uint64_t Findings::bad_rows() const {
  const std::lock_guard lock(mutex_);
  return bad_rows_;
}

bool Findings::has_met(Oddity oddity) const {
  const std::lock_guard lock(mutex_);
  return has(oddity);
}

void Findings::tell(Oddity oddity, const Total& found, NoteBox& notes) const {
  const auto several = [&](std::string_view noun) {
    return fmt::format("{} {}{}", found.count, noun, found.count == 1 ? "" : "s");
  };
  const auto say = [&](std::string_view wording, std::string_view noun = "cell") {
    return found.location + ": " +
           fmt::format(fmt::runtime(wording), fmt::arg("some", several(noun)),
                       fmt::arg("cell", excerpt(found.text)),
                       fmt::arg("first", found.count == 1 ? "" : "; this is the first"));
  };
  // For what no option mends.
  const auto warn_with_peek = [&](std::string_view topic, std::string_view text) {
    notes.warn(topic, advised(text, Adviser::peek("to see the columns", found.file)));
  };
  switch (oddity) {
    case Oddity::kMissing:
      return notes.inform("missing", say("dropped {some} as missing, such as {cell}; --na lists "
                                         "the cells that mean missing, and --na '' keeps all"));
    case Oddity::kDoubtful:
      return notes.warn(
          "doubtful",
          say("{cell} may mean missing, but is read as a name (--na '' says that it is)"),
          "to drop it", {"--na", fmt::format("{},{}", found.text, fmt::join(kSurelyMissing, ","))});
    case Oddity::kIncompleteRow:
      return notes.warn("incomplete rows",
                        say("skipped {some}, with no basket or no item{first}", "incomplete row"),
                        "to skip such rows without a word", {"--where", found.text});
    case Oddity::kNoValue:
      return notes.warn("no value", say("skipped {some} with no value{first}", "row"),
                        "to skip such rows without a word", {"--where", found.text});
    case Oddity::kBadRow:
      return notes.warn(
          "bad rows",
          advised(say("skipped {some} that cannot be read{first}: ", "row") + found.text,
                  notes.adviser().without("to stop there", {"--skip-bad"})));
    case Oddity::kSurplusCells:
      return warn_with_peek("surplus cells",
                            say("read {some} with more cells than the table has columns, as the "
                                "surplus seems to lie after the columns in use{first}",
                                "row"));
    case Oddity::kSwallowedRows:
      return notes.warn(
          "swallowed rows",
          say("a quoted cell takes in lines that look like rows, so its quotes may be plain text"),
          "if nothing is quoted", {"--quote", "none"});
    case Oddity::kComparedAsText:
      return warn_with_peek(
          "compared as text",
          say("--where put {some} in order as text, such as {cell}; only a number and a number, or "
              "a time and a time, are in order of value"));
    case Oddity::kLaterThatDay:
      return notes.inform(
          "later that day",
          say("a bare date is its midnight, so --where dropped {some} later on that day, such as "
              "{cell}; to keep them, compare with < and the next day",
              "row"));
    case Oddity::kOrderedAsBadTime:
      return warn_with_peek("order as text",
                            say("--order-column puts {cell} in order as text, which is not the "
                                "order of time; --time-format says how times are written"));
    case Oddity::kOrderedAsText:
      if (!has(Oddity::kOrderedByValue) &&
          !(has(Oddity::kOrderedAsTime) &&
            found.text.find_first_of("0123456789") != std::string::npos))
        return;
      return warn_with_peek(
          "order as text",
          say(has(Oddity::kOrderedByValue)
                  ? "--order-column has numbers, and puts {some} of text after them, such as {cell}"
                  : "--order-column has times, and puts {some} of text after them, such as "
                    "{cell}"));
    case Oddity::kOrderedAsTime:
      if (!has(Oddity::kOrderedByValue)) return;
      return warn_with_peek(
          "order as text",
          say("--order-column has numbers, and puts {some} after them, such as {cell}", "time"));
    case Oddity::kTimeWithoutZone:
      if (!has(Oddity::kTimeWithZone)) return;
      return warn_with_peek("mixed zones",
                            say("--time-column has times with a zone, and takes {some} without "
                                "one for UTC, such as {cell}",
                                "time"));
    case Oddity::kDroppedRow:
      if (has(Oddity::kKeptRow)) return;
      return warn_with_peek("no row kept", say("no row satisfies --where; this one has {cell}"));
    case Oddity::kUnnamed:
      if (has(Oddity::kNamed))
        return notes.inform("unnamed", say("{cell} has no name in the file of --names, so it keeps "
                                           "its id; that happened {some}",
                                           "time"));
      return warn_with_peek("unnamed",
                            say("{cell} has no name in the file of --names, nor has any other "
                                "item; --names-columns ID,NAME picks the columns"));
    case Oddity::kEmptyRow:
      return notes.inform("empty rows", say("the measures leave out {some} with no item{first}; "
                                            "to count such baskets too: --population all",
                                            "row"));
    case Oddity::kLargeBasket:
      return notes.inform("large baskets",
                          fmt::format("{}: skipped {} with more items than --max-basket allows",
                                      found.file, several("basket")));
    default:
      return;
  }
}

}  // namespace crop::internal
