#include "input/peek.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/file_sequence.hpp"

namespace crop::internal {
namespace {

constexpr std::size_t kPeekedBaskets = 5;
using PeekedBaskets = std::vector<PeekedBasket>;
using PeekedRows = std::vector<std::pair<std::string, RowDetails>>;  // by their items

using PeekedRow = PeekedRows::value_type;

PeekedBasket basket_of(std::span<const PeekedRow> rows, const InputOptions& options) {
  PeekedBasket basket{{}, rows.front().second.weight};
  std::vector<double> values;
  for (const auto& [item, details] : rows) {
    const auto known =
        options.keeps_order ? basket.items.end() : std::ranges::find(basket.items, item);
    if (known != basket.items.end()) {
      values[known - basket.items.begin()] += details.value;
    } else {
      basket.items.push_back(item);
      values.push_back(details.value);
    }
  }
  for (std::size_t at = 0; options.value_column && at < values.size(); ++at)
    basket.items[at] += fmt::format(" ({})", values[at]);
  return basket;
}

bool is_left_out(std::string_view item, const FileReading& reading) {
  const InputOptions& options = reading.context.options;
  return std::ranges::count(std::span(options.named_items).first(options.excluded_count), item) >
             0 ||
         (reading.rules.only && reading.rules.only->find(item).empty());
}

PeekedBaskets group_first_rows(FileChunk& chunk, const InputOptions& options) {
  std::vector<std::string> keys;
  std::vector<PeekedRows> groups;
  chunk.reading->context.read_rows(chunk.text, [&](const RowReader& row, std::size_t /*place*/) {
    for (std::size_t at = 0; at < row.item_count(); ++at) {
      const auto index =
          static_cast<std::size_t>(std::ranges::find(keys, row.key(at)) - keys.begin());
      if (index == kPeekedBaskets || row.details(0).weight == 0 ||
          is_left_out(row.item(at), *chunk.reading))
        continue;
      if (index == keys.size()) keys.emplace_back(row.key(at));
      groups.resize(keys.size());
      groups[index].emplace_back(row.item(at), row.details(at));
    }
  });
  PeekedBaskets baskets;
  const auto ends_session = [&](const PeekedRow& row, const PeekedRow& next) {
    return options.session_gap != 0 &&
           row.second.instant < before(next.second.instant, options.session_gap);
  };
  for (PeekedRows& rows : groups) {
    std::ranges::stable_sort(rows, {}, [](const PeekedRow& row) {
      return std::tie(row.second.instant, row.second.order);
    });
    for (auto first = rows.begin(); first != rows.end() && baskets.size() < kPeekedBaskets;) {
      const auto last =
          std::min(std::adjacent_find(first, rows.end(), ends_session), rows.end() - 1);
      baskets.push_back(basket_of({first, last + 1}, options));
      first = last + 1;
    }
  }
  return baskets;
}

// Through the parser that a run would use.
void parse_first_baskets(FileChunk& chunk, std::size_t words, const InputOptions& options,
                         PeekedBaskets& baskets) {
  Dictionary dictionary(
      {.names = static_cast<std::uint32_t>(words), .text_bytes = 16 * kMiB + 32 * words});
  const BasketForm form{
      .items = options.keeps_order ? BasketForm::Items::kSequence : BasketForm::Items::kSet,
      .has_weights = options.weight_column.has_value()};
  BasketWriter writer(dictionary, words, form);
  writer.begin_chunk(words);
  chunk.reading->parse(chunk.text, writer);
  const auto written = writer.words();
  for (std::size_t at = 0; at < written.size() && baskets.size() < kPeekedBaskets;
       at += written[at] + 1) {
    PeekedBasket& basket = baskets.emplace_back();
    if (form.has_weights) basket.weight = static_cast<std::uint64_t>(writer.weights()[at]);
    for (const ItemId id : written.subspan(at + 1, written[at])) {
      Dictionary::Spelling spelling;
      const std::string_view item = id == Dictionary::kRefused ? "" : dictionary.name(id, spelling);
      if (!is_left_out(item, *chunk.reading)) basket.items.emplace_back(item);
    }
  }
}

}  // namespace

Peek peek_at(const std::string& path, InputOptions options, const SourceResources& resources) {
  // Enough to get past SPMF's names, or the rows that --where drops, in most files.
  constexpr std::size_t kMostChunks = 64;
  constexpr std::size_t kChunkBytes = 16 * kKiB;
  Peek peek;
  options.paths = {path};
  options.can_wait = true;
  options = settle_input(std::move(options));
  const bool is_told = options.format != InputFormat::kAuto;
  FileSequence files(options, resources, &peek.explanation);
  peek.file = files.name();
  try {
    files.is_long();
    FileChunk chunk;
    for (std::size_t chunks = 0; chunks < kMostChunks && peek.baskets.empty(); ++chunks) {
      const Fetched fetched = files.fetch(chunk, {kChunkBytes});
      if (fetched.status != Fetched::Status::kChunk) break;
      peek.format = chunk.reading->layout.format;
      chunk.text.decode();
      if (chunk.reading->layout.is_grouped()) {
        peek.baskets = group_first_rows(chunk, options);
      } else {
        parse_first_baskets(chunk, fetched.words, options, peek.baskets);
      }
    }
    if (!peek.format) peek.format = files.format();
  } catch (const AdvisedError& question) {
    if (peek.format || peek.explanation.container.empty()) throw;
    peek.explanation.other_readings = question.advice();
    if (is_told || peek.explanation.reason.empty()) peek.explanation.reason = question.cause();
  }
  peek.wrappings = files.wrappings();
  peek.notes = files.take_notes();
  return peek;
}

}  // namespace crop::internal
