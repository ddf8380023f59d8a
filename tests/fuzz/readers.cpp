// Fuzzes the reader that --input=NAME picks: a format of baskets, or mtx. A file in large chunks, a
// second pass over it, and a pipe in tiny chunks must all give the same baskets, or all be refused.
// The last byte of a case chooses the options, and a line feed there leaves them as they are.
#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <map>
#include <optional>

#include "base/error.hpp"
#include "fuzz/fuzzing.hpp"
#include "input/open_baskets.hpp"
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
  BasketWriter writer(dictionary, 1 << 12);
  const auto reader = source.make_reader();
  source.prepare(pool);
  for (std::uint64_t sum = 0;;) {
    const Fetched fetched = reader->fetch({.bytes = chunk_bytes});
    if (fetched.status != Fetched::Status::kChunk) return sum;
    writer.begin_chunk(fetched.words, weighted);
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

InputOptions options_for(const std::string& path, const std::string& vocabulary, unsigned choice) {
  const std::map<std::string_view, InputFormat> formats{{"fimi", InputFormat::kFimi},
                                                        {"baskets", InputFormat::kBaskets},
                                                        {"long", InputFormat::kLong},
                                                        {"onehot", InputFormat::kOneHot},
                                                        {"bow", InputFormat::kBagOfWords}};
  InputOptions options;
  options.paths = {path};
  if ((choice & 1) == 0) options.format = formats.at(reader_name);
  if ((choice & 2) != 0) options.header = (choice & 4) != 0;
  if ((choice & 8) != 0) options.delimiter = ",;\t "[choice >> 1 & 3];
  if ((choice & 0x70) == 0x70) options.encoding = (choice & 1) != 0 ? "UTF-16BE" : "SHIFT_JIS";
  if ((choice & 0x80) == 0) return options;
  if (reader_name == "bow") {
    options.vocabulary_path = vocabulary;
  } else if (reader_name == "long") {
    options.basket_columns = {"1"};
    if ((choice & 0x10) != 0) options.basket_columns.emplace_back("day");
    if ((choice & 0x20) != 0) options.item_column = "3";
  } else {
    options.ignore_columns = {(choice & 0x10) != 0 ? "day" : "1"};
  }
  return options;
}

// Nothing if the input is refused. What follows a form feed is the vocabulary, or the matrix B.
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
      source = open_baskets(options_for(first.path(), second.path(), choice),
                            test_resources(way.memory));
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
  const std::string_view text = as_text(data, size - 1);
  const unsigned choice = data[size - 1] ^ unsigned { '\n' };
  const Way roomy{Offered::As::kFile, 64 * kKiB, 8 * kMiB, 1 << 12};
  const Way cramped{Offered::As::kPipe, size % 61 + size / 16 + 1, 512 * kKiB, 16};
  try {
    require(read_case(text, choice, roomy) == read_case(text, choice, cramped),
            "a pipe in tiny chunks reads as a file in large ones does");
  } catch (const Error&) {
    require(false, "a second pass is not refused");
  }
  return 0;
}

}  // namespace crop::internal
