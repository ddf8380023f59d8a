// Fuzzes the reader that --input=NAME picks: a layout, a container or mtx. A file in large chunks,
// a second pass over it, and a pipe in tiny chunks must all give the same baskets, or all be
// refused. The last byte of a case chooses the options, and a line feed there leaves them as they
// are.
#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "fuzz/fuzzing.hpp"
#include "fuzz/stored_zip.hpp"
#include "input/open_baskets.hpp"
#include "input/text/utf8.hpp"
#include "matrix/open_product.hpp"
#include "support/baskets.hpp"

namespace crop::internal {
namespace {

std::string_view reader_name;

struct Way {
  Offered::As kind;
  std::size_t chunk_bytes;
  std::size_t memory;
  std::size_t tile;
  bool skips_bad = false;
};

// The same for the same baskets in any order, and for an outer product however it is tiled.
std::uint64_t digest(const Basket& basket, const double* weights) {
  std::array<std::uint64_t, 2> sides{};
  for (std::size_t i = 0; i < basket.size(); ++i) {
    require_name(basket[i]);
    if (weights == nullptr) {
      sides[0] += item_hash(basket[i], 0);
    } else {
      require(std::isfinite(weights[i]) && weights[i] != 0, "a weight is finite and not 0");
      sides[is_row_item(basket[i])] += item_hash(basket[i], std::bit_cast<std::size_t>(weights[i]));
    }
  }
  return weights == nullptr ? item_hash("basket", sides[0]) : sides[0] * sides[1];
}

std::uint64_t read_pass(BasketSource& source, std::size_t chunk_bytes) {
  const bool weighted = reader_name == "mtx";
  ThreadPool pool(1);
  Dictionary dictionary({.numbers = 1 << 10, .names = 1 << 13, .text_bytes = 128 * kKiB});
  BasketWriter writer(dictionary, 1 << 12, {.has_weights = weighted, .has_values = weighted});
  const auto reader = source.make_reader();
  source.prepare(pool);
  for (std::uint64_t sum = 0;;) {
    const Fetched fetched = reader->fetch({.bytes = chunk_bytes});
    if (fetched.status != Fetched::Status::kChunk) return sum;
    writer.begin_chunk(fetched.words);
    reader->parse(writer);
    require(writer.words().size() <= fetched.words, "a chunk is no larger than was announced");
    std::vector<Basket> baskets;
    append_baskets(writer, dictionary, baskets);
    std::size_t first = 1;
    for (const Basket& basket : baskets) {
      sum += digest(basket, weighted ? writer.weights() + first : nullptr);
      first += basket.size() + 1;
    }
  }
}

// The same for the same sequences, weights and values, in whatever pieces they come.
std::uint64_t read_details(BasketSource& source, std::size_t chunk_bytes,
                           const InputOptions& options) {
  ThreadPool pool(1);
  Dictionary dictionary({.numbers = 1 << 10, .names = 1 << 13, .text_bytes = 128 * kKiB});
  BasketWriter writer(
      dictionary, 1 << 12,
      {.items = options.keeps_order ? BasketForm::Items::kSequence : BasketForm::Items::kSet,
       .has_weights = true,
       .has_values = options.value_column.has_value()});
  const auto reader = source.make_reader();
  source.prepare(pool);
  std::uint64_t sum = 0;
  std::uint64_t open = 0;  // of the latest basket
  for (;;) {
    const Fetched fetched = reader->fetch({.bytes = chunk_bytes});
    if (fetched.status != Fetched::Status::kChunk) return sum + open;
    writer.begin_chunk(fetched.words);
    reader->parse(writer);
    require(writer.words().size() <= fetched.words, "a chunk is no larger than was announced");
    std::vector<Basket> baskets;
    append_baskets(writer, dictionary, baskets);
    require(fetched.piece == Fetched::Piece::kNone || baskets.size() <= 1, "a piece is one basket");
    if (fetched.piece == Fetched::Piece::kFirst) sum += std::exchange(open, 0);
    const double* weight = writer.weights();
    for (const Basket& basket : baskets) {
      if (fetched.piece == Fetched::Piece::kNone) sum += std::exchange(open, 0);
      for (const std::string& item : basket)
        open = item_hash(item, open + std::bit_cast<std::uint64_t>(*++weight));
      ++weight;
    }
  }
}

// For every fourth size of a case, as the last byte has no choice to spare. The pieces of a line
// tell their encodings one by one, so only ASCII must read the same in any of them.
bool add_details(std::string_view text, InputOptions& options) {
  if (text.size() % 4 != 0) return false;
  const std::size_t choice = text.size() / 4;
  options.keeps_order = (choice & 1) == 0;
  options.in_pieces = options.keeps_order && ascii_prefix(text) == text.size() && !options.encoding;
  if (is_of_lines(options.format)) return options.keeps_order;
  if ((choice & 2) != 0) options.weight_column = "4";
  if ((choice & 4) != 0) (options.keeps_order ? options.order_column : options.value_column) = "3";
  return options.keeps_order || options.weight_column || options.value_column;
}

void add_shaping(std::string_view text, InputOptions& options) {
  if (text.size() % 4 != 1) return;
  const std::size_t choice = text.size() / 4;
  options.fold_case = (choice & 1) != 0;
  if ((choice & 2) != 0) options.max_basket = 3;
  if (is_of_lines(options.format)) return;
  if ((choice & 4) != 0) options.fill_down = {"1"};
  if ((choice & 0x18) == 8) options.quote = (choice & 1) != 0 ? '\'' : '\0';
  if ((choice & 0x18) == 0x10) options.delimiter = "§";
  options.transpose = options.format == InputFormat::kOneHot && (choice & 0x20) != 0;
}

// For a reader that is named for a container.
void add_table_options(unsigned choice, const std::string& second_file, InputOptions& options) {
  constexpr std::array kLayouts{InputFormat::kAuto, InputFormat::kBaskets,
                                InputFormat::kLong, InputFormat::kOneHot,
                                InputFormat::kList, InputFormat::kCategories};
  options.format = kLayouts[(choice & 7) % kLayouts.size()];
  if ((choice & 8) != 0) options.where = {(choice & 1) != 0 ? "2>1" : "e[].t!=x"};
  if ((choice & 0x10) != 0) options.sheet = (choice & 1) != 0 ? "*" : "a";
  if ((choice & 0x20) != 0) options.missing = {{"a", "0"}};
  if ((choice & 0x80) != 0) options.names_path = second_file;
}

InputOptions options_for(const std::string& path, const std::string& second_file, unsigned choice) {
  InputOptions options;
  options.paths = options.command = {path};
  const auto* named = std::ranges::find(kFormatNames, reader_name);
  if (named == kFormatNames.end()) {
    add_table_options(choice, second_file, options);
    return options;
  }
  if ((choice & 1) == 0) options.format = static_cast<InputFormat>(named - kFormatNames.begin());
  if ((choice & 2) != 0) options.header = (choice & 4) != 0;
  if ((choice & 8) != 0) options.delimiter = std::string(1, ",;\t "[choice >> 1 & 3]);
  if ((choice & 0x70) == 0x70) options.encoding = (choice & 1) != 0 ? "UTF-16BE" : "SHIFT_JIS";
  if ((choice & 0x80) == 0) return options;
  if (reader_name == "bow") {
    options.vocabulary_path = second_file;
  } else if (reader_name == "long") {
    options.basket_columns = {"1"};
    if ((choice & 0x10) != 0) options.basket_columns.emplace_back("day");
    if ((choice & 0x20) != 0) options.item_columns = {"3"};
  } else {
    options.ignore_columns = {(choice & 0x10) != 0 ? "day" : "1"};
  }
  return options;
}

// Nothing if the input is refused. What follows a form feed is the vocabulary, the names or the
// matrix B.
std::optional<std::uint64_t> read_case(std::string_view text, unsigned choice, const Way& way) {
  const std::size_t split = (choice & 0x80) != 0 ? text.find('\f') : std::string_view::npos;
  const Offered first(text.substr(0, split), way.kind);
  const Offered second(text.substr(split + 1), way.kind);
  std::unique_ptr<BasketSource> source;
  std::uint64_t sum = 0;
  try {
    if (reader_name == "mtx") {
      const auto b_path = (choice & 0x80) != 0 ? std::optional(second.path()) : std::nullopt;
      source = open_product(first.path(), b_path, test_resources(way.memory), way.tile);
    } else {
      InputOptions options = options_for(first.path(), second.path(), choice);
      add_shaping(text, options);
      options.skip_bad = way.skips_bad;
      const bool has_details = add_details(text, options);
      source = open_baskets(options, test_resources(way.memory));
      if (has_details) return read_details(*source, way.chunk_bytes, options);
    }
    sum = read_pass(*source, way.chunk_bytes);
  } catch (const UsageError&) {
    return std::nullopt;
  } catch (const Error& error) {
    require_name(error.what());
    return std::nullopt;
  }
  require_name(source->description());
  for (const Note& note : source->take_notes()) require_name(note.text);
  if (way.kind == Offered::As::kFile && (choice & 0x40) != 0) {
    source->rewind();
    require(read_pass(*source, way.chunk_bytes) == sum, "a second pass gives the same baskets");
  }
  return sum;
}

// The parts are between vertical tabs: the rows, the shared strings, the styles, the sheets.
std::string workbook_of(std::string_view parts) {
  const auto next = [&] {
    const std::string_view part = parts.substr(0, parts.find('\v'));
    parts.remove_prefix(std::min(part.size() + 1, parts.size()));
    return std::string(part);
  };
  return stored_zip(
      {{"xl/1.xml", "<worksheet>" + next() + "</worksheet>"},
       {"xl/2.xml", "<sst>" + next() + "</sst>"},
       {"xl/3.xml", "<styleSheet>" + next() + "</styleSheet>"},
       {"xl/workbook.xml", "<workbook><sheet name='a' id='1'/>" + next() + "</workbook>"},
       {"xl/_rels/workbook.xml.rels",
        "<r><Relationship Id='1' Type='worksheet' Target='1.xml'/>"
        "<Relationship Id='2' Type='sharedStrings' Target='2.xml'/>"
        "<Relationship Id='3' Type='styles' Target='3.xml'/></r>"}});
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  constexpr std::string_view kFlag = "--input=";
  for (const std::string_view argument : std::span(*argv, static_cast<std::size_t>(*argc))) {
    if (argument.starts_with(kFlag)) reader_name = argument.substr(kFlag.size());
  }
  require(!reader_name.empty(), "--input=NAME is given");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  // A change in a zip archive mostly fails its checksum, so "sheet" zips the parts of a workbook
  // that a case holds, while "xlsx" takes it as it is.
  const std::string text = reader_name == "sheet" ? workbook_of(as_text(data, size - 1))
                                                  : std::string(as_text(data, size - 1));
  const unsigned choice = data[size - 1] ^ unsigned { '\n' };
  const Way roomy{Offered::As::kFile, 64 * kKiB, 8 * kMiB, 1 << 12};
  const Way cramped{Offered::As::kPipe, size % 61 + size / 16 + 1, 512 * kKiB, 16};
  try {
    require(read_case(text, choice, roomy) == read_case(text, choice, cramped),
            "a pipe in tiny chunks reads as a file in large ones does");
    // Where a stray quote ends depends on the chunks, so this has no other way to agree with.
    if (size % 4 == 3)
      read_case(text, choice,
                {cramped.kind, cramped.chunk_bytes, cramped.memory, cramped.tile, true});
  } catch (const Error&) {
    require(false, "a second pass is not refused");
  }
  return 0;
}

}  // namespace crop::internal
