#include "input/containers/json.hpp"

#include <algorithm>
#include <deque>
#include <functional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "input/containers/json_values.hpp"
#include "input/text/lines.hpp"

namespace crop::internal {
namespace {

static_assert(JsonValueReader::kPadding <= TextChunk::kMargin);

bool is_in_list(std::string_view path) { return path.find("[]") != std::string_view::npos; }

// "tags[]" is the column "tags", so a lone value in its place is a list of one.
std::string_view column_of_path(std::string_view path) {
  while (path.ends_with("[]")) path.remove_suffix(2);
  return path;
}

template <class Visit>
void for_each_record(const TextChunk& chunk, std::string_view text, Visit visit) {
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    try {
      visit(line.substr(line.find('\t') + 1), chunk.place_of(line));
    } catch (const RowError& error) {
      chunk.reject(chunk.place_of(line), error);
    }
  }
}

class JsonColumns final : public JsonValueSink {
 public:
  void take(std::string_view path, const Cell& /*value*/, bool /*is_spoiled*/) override {
    // Further keys still count, as those after the sample do.
    constexpr std::size_t kMostColumns = 4096;
    const std::string_view name = column_of_path(path);
    if (name.empty() || columns_.size() == kMostColumns || numbers_.contains(name)) return;
    numbers_.emplace(name, columns_.size());
    columns_.push_back({std::string(name)});
  }

  std::span<const DeclaredColumn> all() const { return columns_; }
  // Records mostly have their keys in one order, so `guess` spares the hashing.
  std::optional<std::size_t> find(std::string_view name, std::size_t guess) const {
    if (guess < columns_.size() && columns_[guess].name == name) return guess;
    const auto found = numbers_.find(name);
    return found != numbers_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  std::vector<DeclaredColumn> columns_;
  std::unordered_map<std::string, std::size_t, Hash, std::equal_to<>> numbers_;
};

// Builds the row of one record after another.
class JsonRow final : public JsonValueSink {
 public:
  JsonRow(const JsonColumns& columns, const RowRequest& request)
      : columns_(columns), request_(request), cells_(columns.all().size()), lists_(cells_.size()) {}

  TableRow read(std::string_view record, JsonValueReader& reader) {
    for (const std::uint32_t column : stated_) {
      cells_[column] = {};
      lists_[column].clear();
    }
    stated_.clear();
    late_.clear();
    late_names_.clear();
    elements_.clear();
    next_ = 0;
    reader.read(record, *this);
    if (columns_.all().empty()) return {.cells = elements_, .late_cells = late_};
    return {.cells = cells_, .late_cells = late_, .stated = stated_};
  }

  void take(std::string_view path, const Cell& value, bool is_spoiled) override {
    const std::string_view name = column_of_path(path);
    const bool has_value = value.type != Cell::Type::kList;
    if (name.empty() && !path.empty()) {
      if (!value.text.empty() && !columns_.all().empty()) {
        throw RowError("this record lists plain values, but others have keys");
      }
      if (is_spoiled) refuse_if_used(elements_.size());
      if (has_value) elements_.push_back(value);
      return;
    }
    const std::optional<std::size_t> column = columns_.find(name, next_);
    if (is_spoiled) refuse_if_used(column.value_or(cells_.size()));
    if (!column) return take_late(name, value);
    next_ = *column + 1;
    if (!request_.columns.has(*column)) return;
    Cell& cell = cells_[*column];
    std::vector<Cell>& list = lists_[*column];
    if (cell.text.empty() && list.empty()) stated_.push_back(static_cast<std::uint32_t>(*column));
    if (!is_in_list(path)) {
      cell = value;
      return;
    }
    if (has_value) list.push_back(value);
    cell = {{}, Cell::Type::kList, list};
  }

 private:
  // A sample has every column.
  void refuse_if_used(std::size_t column) const {
    if (request_.columns.has(column) && !request_.keeps_typed)
      throw RowError("a string holds a NUL character, or half a surrogate pair");
  }

  void take_late(std::string_view name, const Cell& value) {
    if (value.text.empty() || name.empty()) return;
    if (columns_.all().empty())
      throw RowError("this record has keys, but the first ones list plain values");
    late_.push_back({late_names_.emplace_back(name), value});
  }

  const JsonColumns& columns_;
  const RowRequest& request_;
  std::vector<Cell> cells_;
  std::vector<std::vector<Cell>> lists_;
  std::vector<std::uint32_t> stated_;
  std::vector<Cell> elements_;  // of a record that is an array
  std::vector<NamedCell> late_;
  std::deque<std::string> late_names_;
  std::size_t next_ = 0;
};

class JsonContainer final : public Container {
 public:
  explicit JsonContainer(const TextChunk& sample) {
    JsonValueReader reader;
    for_each_record(sample, sample.text(), [&](std::string_view record, std::size_t /*place*/) {
      reader.read(record, columns_);
    });
  }

  std::string description() const override { return "JSON"; }
  std::string_view name() const override { return "JSON"; }
  RowSchema schema() const override {
    return {.columns = columns_.all(), .rows_are_baskets = columns_.all().empty()};
  }

  void read(TextChunk& chunk, std::string_view text, const RowRequest& request,
            const RowVisit& visit) const override {
    JsonValueReader reader;
    JsonRow builder(columns_, request);
    for_each_record(chunk, text, [&](std::string_view record, std::size_t place) {
      TableRow row = builder.read(record, reader);
      row.place = place;
      visit(row);
    });
  }

 private:
  JsonColumns columns_;
};

}  // namespace

std::shared_ptr<const Container> json_container(const TextChunk& sample) {
  return std::make_shared<JsonContainer>(sample);
}

}  // namespace crop::internal
