#include "input/arrow/import.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <utility>

#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

constexpr std::int64_t kOrderedDictionary = 1;

void require_format(bool holds) {
  if (!holds) throw RowError("its buffers do not match its types");
}

std::int64_t number_after(std::string_view format, std::size_t mark) {
  return mark == std::string_view::npos ? 0 : std::strtoll(format.data() + mark + 1, nullptr, 10);
}

std::int64_t units_in_second(char unit) {
  return unit == 's' ? 1 : unit == 'm' ? 1'000 : unit == 'u' ? 1'000'000 : 1'000'000'000;
}

ArrowColumn time_type(std::string_view format) {
  using enum ArrowColumn::Kind;
  const char unit = format[2];
  if (format == "tdD") return {.kind = kDate, .width = 4, .scale = 1};
  if (format == "tdm") return {.kind = kDate, .width = 8, .scale = 86'400'000};
  if (format[1] == 's') {
    const auto zone =
        format.size() > 4 ? std::optional(zone_named(format.substr(4))) : std::nullopt;
    return {.kind = kTimestamp, .width = 8, .scale = units_in_second(unit), .zone = zone};
  }
  if (format[1] == 'D') return {.kind = kDuration, .width = 8, .scale = units_in_second(unit)};
  if (format[1] != 't') return {.kind = kOther};
  return {
      .kind = kTime, .width = unit == 's' || unit == 'm' ? 4 : 8, .scale = units_in_second(unit)};
}

// All that the format string tells.
ArrowColumn type_named(std::string_view format) {
  using enum ArrowColumn::Kind;
  constexpr std::size_t kNone = std::string_view::npos;
  const char letter = format.size() == 1 ? format[0] : '?';
  if (const std::size_t at = std::string_view("cCsSiIlL").find(letter); at != kNone)
    return {.kind = kInteger, .width = 1 << at / 2, .is_signed = at % 2 == 0};
  if (const std::size_t at = std::string_view("efg").find(letter); at != kNone)
    return {.kind = kReal, .width = 2 << at};
  if (const std::size_t at = std::string_view("uzUZ").find(letter); at != kNone)
    return {.kind = kText, .width = 4 << at / 2, .is_binary = at % 2 == 1};
  if (letter == 'n') return {};
  if (letter == 'b') return {.kind = kTruth};
  if (format == "vu" || format == "vz")
    return {.kind = kTextView, .width = 16, .is_binary = format == "vz"};
  // Polars has its own names for integers of 128 bits.
  if (format == "_pli128" || format == "_plu128")
    return {.kind = kDecimal, .width = 16, .is_signed = format == "_pli128"};
  if (format.starts_with("w:"))
    return {.kind = kBytes, .width = static_cast<int>(number_after(format, 1))};
  if (format.starts_with("d:")) {
    const std::size_t comma = format.find(',');
    const std::int64_t bits = number_after(format, format.find(',', comma + 1));
    return {.kind = kDecimal,
            .width = bits < 8 ? 16 : static_cast<int>(bits / 8),
            .scale = number_after(format, comma)};
  }
  if (format.starts_with('t') && format.size() > 2) return time_type(format);
  if (format == "+l" || format == "+m") return {.kind = kList, .width = 4};
  if (format == "+L") return {.kind = kList, .width = 8};
  if (format == "+vl" || format == "+vL")
    return {.kind = kListView, .width = format == "+vl" ? 4 : 8};
  if (format.starts_with("+w:")) return {.kind = kFixedList, .scale = number_after(format, 2)};
  return {.kind = format == "+s" ? kField : format == "+r" ? kRuns : kOther};
}

ArrowColumn view_of(const ArrowSchema& schema, const ArrowArray& array) {
  using enum ArrowColumn::Kind;
  ArrowColumn column = type_named(schema.format);
  column.length = array.length;
  column.offset = array.offset;
  require_format(array.length >= 0 && array.offset >= 0);
  const ArrowColumn::Kind kind = column.kind;
  if (kind == kNull || kind == kOther) return column;
  require_format(array.n_children == schema.n_children);
  if (kind == kRuns) return column;
  const bool has_values = kind != kField && kind != kFixedList;
  const bool has_data = kind == kText || kind == kTextView || kind == kListView;
  require_format(array.n_buffers >= (has_data ? 3 : has_values ? 2 : 1));
  if (array.null_count != 0) column.validity = static_cast<const std::uint8_t*>(array.buffers[0]);
  if (has_values) column.values = array.buffers[1];
  require_format(!has_values || column.values != nullptr || array.length == 0);
  if (has_data) column.data = array.buffers + 2;
  if (kind == kTextView) column.scale = array.n_buffers - 3;
  return column;
}

Extent largest_value(const ArrowColumn& column) {
  Extent largest{1, 0};
  if (cell_type_of(column) != Cell::Type::kText && !column.has_lists()) return largest;
  if (column.kind ==
      ArrowColumn::Kind::kTextView) {  // Polars gives such a dictionary with each batch
    const auto* const views = static_cast<const std::uint32_t*>(column.values) + 4 * column.offset;
    for (std::int64_t row = 0; row < column.length; ++row)
      largest.bytes = std::max<std::uint64_t>(largest.bytes, views[4 * row]);
    return largest;
  }
  for (std::int64_t row = 0; row < column.length; ++row) {
    const Extent one = column.extent(row, row + 1);
    largest = {std::max(largest.values, one.values), std::max(largest.bytes, one.bytes)};
  }
  return largest;
}

// A field for each column of plain values under this one, named by its path from here.
// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
std::vector<ArrowField> fields_of(const ArrowSchema& schema, const ArrowArray& array, int depth) {
  using enum ArrowColumn::Kind;
  constexpr int kMostDepth = 64;
  if (depth > kMostDepth) throw RowError("its types are nested too deeply");
  ArrowColumn outer = view_of(schema, array);
  std::vector<ArrowField> fields;
  const auto add = [&](const ArrowSchema* type, const ArrowArray* values, const std::string& step) {
    require_format(type != nullptr && values != nullptr);
    for (ArrowField& field : fields_of(*type, *values, depth + 1)) {
      if (outer.kind == kCoded || outer.kind == kRuns) outer.largest = largest_value(field.column);
      outer.inner = std::make_shared<ArrowColumn>(std::move(field.column));
      fields.push_back({step + field.name, 0, outer});
    }
  };
  if (schema.dictionary != nullptr) {
    require_format(outer.kind == kInteger);
    outer.kind = kCoded;
    outer.is_ordered = (schema.flags & kOrderedDictionary) != 0;
    add(schema.dictionary, array.dictionary, "");
  } else if (outer.kind == kRuns) {
    require_format(array.n_children == 2);
    const ArrowColumn ends = view_of(*schema.children[0], *array.children[0]);
    require_format(ends.kind == kInteger);
    outer.values = static_cast<const char*>(ends.values) + ends.offset * ends.width;
    outer.width = ends.width;
    outer.scale = ends.length;
    add(schema.children[1], array.children[1], "");
  } else if (outer.kind == kField) {
    for (std::int64_t at = 0; at < schema.n_children; ++at) {
      const char* const name = schema.children[at]->name;
      add(schema.children[at], array.children[at], fmt::format(".{}", name != nullptr ? name : ""));
    }
  } else if (outer.kind >= kList) {
    require_format(array.n_children == 1);
    add(schema.children[0], array.children[0], "[]");
  } else {
    fields.push_back({"", 0, outer});
  }
  return fields;
}

void add_top_column(const ArrowSchema& schema, const ArrowArray& array, const ArrowColumn& table,
                    std::size_t top, ArrowBatch& batch) {
  require_format(array.length >= table.offset + table.length);
  for (ArrowField& field : fields_of(schema, array, 0)) {
    while (field.name.ends_with("[]")) field.name.resize(field.name.size() - 2);
    field.name.insert(0, trim(schema.name != nullptr ? schema.name : ""));
    field.top = top;
    // Without null rows, a table's offset is simply that of its columns.
    if (table.validity == nullptr) {
      field.column.offset += table.offset;
      field.column.length = table.length;
    } else {
      auto inner = std::make_shared<ArrowColumn>(std::exchange(field.column, table));
      field.column.inner = std::move(inner);
    }
    batch.fields.push_back(std::move(field));
  }
}

}  // namespace

ArrowStream::ArrowStream(ArrowArrayStream& stream, std::string name) : name_(std::move(name)) {
  if (stream.release == nullptr) throw Error(name_ + ": its stream has already been read");
  static_cast<ArrowArrayStream&>(stream_) = stream;
  stream.release = nullptr;
}

std::optional<ArrowBatch> ArrowStream::next() try {
  if (schema_.release == nullptr) check(stream_.get_schema(&stream_, &schema_));
  const auto array = std::make_shared<Owned<ArrowArray>>();
  check(stream_.get_next(&stream_, array.get()));
  if (array->release == nullptr) return std::nullopt;
  ArrowBatch batch{.rows = array->length, .fields = {}, .owner = array};
  const ArrowColumn table = view_of(schema_, *array);
  if (table.kind == ArrowColumn::Kind::kField) {
    for (std::int64_t at = 0; at < schema_.n_children; ++at)
      add_top_column(*schema_.children[at], *array->children[at], table, at, batch);
    return batch;
  }
  add_top_column(schema_, *array, {.length = array->length}, 0, batch);
  batch.is_of_baskets = batch.fields.size() == 1 && batch.fields[0].column.has_lists();
  if (!batch.is_of_baskets && batch.fields.size() < 2)
    throw RowError("it is one column of single values, and neither a table nor a column of lists");
  return batch;
} catch (const RowError& error) {
  throw Error(fmt::format("{}: {}", name_, error.what()));
}

void ArrowStream::check(int code) {
  if (code == 0) return;
  const char* const cause = stream_.get_last_error(&stream_);
  if (cause == nullptr) throw_system_error(name_, code);
  throw Error(fmt::format("{}: {}", name_, cause));
}

}  // namespace crop::internal
