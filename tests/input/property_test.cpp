// The fast paths against plain splitters, on random text, for every vector target.
#include <gmock/gmock.h>

#include <random>
#include <set>

#include "base/simd.hpp"
#include "input/reading.hpp"

namespace crop::internal {
namespace {

class Dice {
 public:
  std::size_t below(std::size_t end) { return engine_() % end; }
  std::string one_of(const std::vector<std::string>& choices) {
    return choices[below(choices.size())];
  }
  std::string text(std::string_view letters, std::size_t size) {
    std::string made;
    while (made.size() < size) made += letters[below(letters.size())];
    return made;
  }
  std::string line_end() { return one_of({"\n", "\n", "\r\n", "\r", "\n\n"}); }

 private:
  std::mt19937_64 engine_{7};
};

void add_once(const std::string& item, Basket& basket) {
  if (item.empty() || std::find(basket.begin(), basket.end(), item) != basket.end()) return;
  basket.push_back(item);
}

void end_basket(Basket& basket, std::vector<Basket>& baskets) {
  if (!basket.empty()) baskets.push_back(std::exchange(basket, {}));
}

std::vector<Basket> split_plainly(std::string_view text) {
  std::vector<Basket> baskets;
  Basket basket;
  std::string word;
  for (const char byte : std::string(text) + "\n") {
    if (std::string_view(" \t\r\n").find(byte) == std::string_view::npos) {
      word += byte;
      continue;
    }
    add_once(std::exchange(word, ""), basket);
    if (byte == '\n' || byte == '\r') end_basket(basket, baskets);
  }
  return baskets;
}

// As the engine reads for reports after every so many baskets.
std::vector<Basket> read_limited(BasketSource& source, std::uint64_t limit) {
  const auto check = [&](const Fetched& fetched, std::size_t words, std::size_t baskets) {
    EXPECT_LE(words, fetched.words);
    EXPECT_LE(baskets, fetched.baskets);
    EXPECT_LE(fetched.baskets, limit);
  };
  return read_chunks(source, {4 * kKiB, limit}, 3, check);
}

// Also checks the count of lines, by a fault put after the text.
void expect_baskets(const std::string& text, InputOptions options,
                    const std::vector<Basket>& expected) {
  std::size_t lines = 1;
  for (std::size_t at = 0; at < text.size(); ++at) {
    lines += text[at] == '\n' || (text[at] == '\r' && text[at + 1] != '\n') ? 1 : 0;
  }
  const std::string faulty = text + std::string(1, '\0');
  const InputOptions without_path = options;
  const File file = file_of(text);
  options.paths = {path_of(file)};
  for (const SimdTarget target : supported_simd_targets()) {
    SCOPED_TRACE(name_of(target));
    use_simd_target(target);
    const auto source = open_baskets(options, test_resources());
    for (const std::size_t chunk_bytes : {1, 61, 5000, 1 << 18}) {
      EXPECT_TRUE(read_all(*source, chunk_bytes) == expected) << chunk_bytes;
      source->rewind();
    }
    EXPECT_TRUE(read_limited(*source, 7) == expected);
    EXPECT_THAT(read_text(faulty, without_path, 777).error,
                testing::HasSubstr(fmt::format(":{}: a NUL", lines)));
  }
}

TEST(Property, FimiEqualsAPlainSplit) {
  Dice dice;
  std::string text;
  // Long runs of one kind, since a strip takes the fast path only if all its words allow it.
  for (std::size_t run = 0; run < 24; ++run) {
    const std::size_t longest_line = run % 5 == 0 ? 2 : run % 7 == 0 ? 900 : 20;
    for (const std::size_t end = text.size() + 6000; text.size() < end;) {
      for (std::size_t words = dice.below(longest_line); words > 0; --words) {
        text += std::to_string(dice.below(run % 3 == 0 ? 10 : 65536) >> dice.below(3));
        if (run % 4 == 1 && dice.below(300) == 0) text += dice.text("0123456789", dice.below(20));
        if (run % 4 == 2 && dice.below(300) == 0) text += " 0" + dice.text("01", dice.below(9));
        if (run % 4 == 3) text += " " + dice.text("ab/:!", dice.below(22)) + dice.one_of({"", "é"});
        text += dice.one_of({" ", " ", " ", "\t", "  "});
      }
      if (dice.below(2) == 0 && text.ends_with(' ')) text.pop_back();
      text += dice.line_end();
    }
  }
  text += std::string(5000, 'x') + " y\n";
  expect_baskets(text, {.format = InputFormat::kFimi, .header = false}, split_plainly(text));
}

TEST(Property, NumbersOfEveryLengthKeepTheirValue) {
  Dice dice;
  for (const SimdTarget target : supported_simd_targets()) {
    use_simd_target(target);
    for (std::size_t digits = 1; digits <= 9; ++digits) {
      std::string text;
      for (int word = 0; word < 50; ++word) text += "1" + dice.text("0123456789", digits - 1) + " ";
      const File file = file_of(text);
      const auto source = open_baskets({.paths = {path_of(file)}}, test_resources());
      Dictionary dictionary({.numbers = 200'000'000});
      BasketWriter writer(dictionary, 100);
      const auto reader = source->make_reader();
      writer.begin_chunk(reader->fetch({.bytes = kKiB}).words);
      reader->parse(writer);
      std::vector<Basket> baskets;
      append_baskets(writer, dictionary, baskets);
      EXPECT_EQ(baskets, split_plainly(text));
    }
  }
}

std::string as_cell(const std::string& item, Dice& dice) {
  const bool must_quote = item.starts_with('"') || item.find_first_of(",\n") != std::string::npos;
  std::string cell = item;
  if (must_quote || dice.below(3) == 0) {
    cell = "\"";
    for (const char byte : item) {
      cell += byte == '"'    ? "\"\""
              : byte == '\n' ? dice.one_of({"\n", "\r\n"})
                             : std::string(1, byte);
    }
    cell += "\"";
  }
  return dice.one_of({"", "", "", " "}) + cell + dice.one_of({"", "", "", "  "});
}

TEST(Property, CsvGivesBackWhatWasWritten) {
  Dice dice;
  std::string text;
  std::vector<Basket> expected;
  while (text.size() < 100000) {
    Basket basket;
    for (std::size_t cells = 1 + dice.below(dice.below(200) == 0 ? 900 : 8); cells > 0; --cells) {
      std::string item = dice.text("ab\"", dice.below(3));
      if (!item.empty()) item += dice.text("aaaa \",\n", dice.below(dice.below(9) == 0 ? 150 : 9));
      if (!item.empty()) item += dice.one_of({"z", "\"", "é"});
      add_once(item, basket);
      text += as_cell(item, dice) + (cells > 1 ? "," : dice.line_end());
    }
    end_basket(basket, expected);
  }
  expect_baskets(text, {.format = InputFormat::kBaskets, .delimiter = ",", .header = false},
                 expected);
}

TEST(Property, AQuoteOpensAfterAMarkOrANoBreakSpaceWhereverAChunkEnds) {
  const std::string text = "a,\u00A0\"b\nc\"\n\xEF\xBB\xBF\"d\ne\",à\"\nf,\xA0 \"g\nh\"\n";
  expect_baskets(text, {.format = InputFormat::kBaskets, .delimiter = ",", .header = false},
                 {{"a", "b\nc"}, {"d\ne", "à\""}, {"f", "g\nh"}});
}

TEST(Property, NoDocumentOfABagIsCutInTwo) {
  Dice dice;
  std::string entries;
  std::size_t count = 0;
  std::vector<Basket> expected;
  for (int document = 1; document <= 600; ++document) {
    Basket basket;
    for (std::size_t words = dice.below(30); words > 0; --words, ++count) {
      const std::string word = std::to_string(1 + dice.below(99));
      add_once(word, basket);
      entries += fmt::format("{} {} 1{}", document, word, dice.line_end());
    }
    end_basket(basket, expected);
  }
  expect_baskets(fmt::format("600\n99\n{}\n{}", count, entries), {}, expected);
}

TEST(Property, ANoBreakSpaceCutsNoDocumentInTwo) {
  expect_baskets("2\n9\n4\n1\u00A05 1\n\u00A0\n1 6 1\n\u00A01 7 1\n2 8 1\n",
                 {.format = InputFormat::kBagOfWords}, {{"5", "6", "7"}, {"8"}});
}

// Enough baskets that hashes collide, and enough bytes that the small budget splits its partitions.
TEST(Property, ALongTableIsTheSameInAnyMemory) {
  constexpr std::size_t kBaskets = 150000;
  const std::string padding(16, '-');
  Dice dice;
  std::vector<std::set<std::size_t>> items(kBaskets);
  std::string text = "item,order\n";
  for (std::size_t row = 0, basket = 0; row < 300000; ++row) {
    if (dice.below(5) > 0) basket = dice.below(20) == 0 ? 0 : dice.below(kBaskets);
    const std::size_t item = dice.below(500);
    items[basket].insert(item);
    text += std::to_string(item) + "," + padding + std::to_string(basket) + "\n";
  }
  std::vector<Basket> expected;
  for (const std::set<std::size_t>& numbers : items) {
    Basket basket;
    for (const std::size_t item : numbers) basket.push_back(std::to_string(item));
    end_basket(basket, expected);
  }
  const File file = file_of(text);
  const InputOptions options{.paths = {path_of(file)}, .basket_columns = {"order"}};
  const auto in_order = [](std::vector<Basket> baskets) {
    for (Basket& basket : baskets) std::sort(basket.begin(), basket.end());
    return baskets;
  };
  const auto roomy = in_order(read_all(*open_baskets(options, test_resources())));
  EXPECT_TRUE(sorted(roomy) == sorted(expected));
  const auto tight = open_baskets(options, test_resources(512 * kKiB));
  EXPECT_TRUE(in_order(read_limited(*tight, 100)) == roomy);
  tight->rewind();
  EXPECT_TRUE(in_order(read_all(*tight, 500)) == roomy);
}

}  // namespace
}  // namespace crop::internal
