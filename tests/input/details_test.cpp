// Order, weights and values, and baskets that come in pieces.
#include <gmock/gmock.h>

#include <map>
#include <random>

#include "input/reading.hpp"
#include "input/rows/numbers.hpp"

namespace crop::internal {
namespace {

using testing::HasSubstr;

struct Detailed {
  std::vector<std::string> baskets;  // "5*a|b", or "a=1.5|b=2"
  std::size_t largest_chunk = 0;     // in words
  std::string messages;

  std::string shown() const { return fmt::format("{}", fmt::join(baskets, "/")); }
};

struct Means {
  ChunkRequest request{.bytes = 64 * kKiB};
  std::size_t memory = 64 * kMiB;
  std::size_t threads = 2;
};

void append_chunk(const BasketWriter& writer, const Dictionary& dictionary, const BasketForm& form,
                  bool goes_on, std::vector<std::string>& baskets) {
  const auto words = writer.words();
  for (std::size_t at = 0; at < words.size(); at += words[at] + 1) {
    EXPECT_FALSE(goes_on && at > 0) << "a piece is one basket";
    if (!goes_on) baskets.emplace_back();
    std::string& text = baskets.back();
    const double weight = form.has_weights ? writer.weights()[at] : 1;
    const std::string start = weight != 1 ? fmt::format("{:.0f}*", weight) : "";
    EXPECT_TRUE(text.empty() || text.starts_with(start));
    for (std::size_t place = at + 1; place <= at + words[at]; ++place) {
      Dictionary::Spelling spelling;
      text.append(text.empty() ? start : "|").append(dictionary.name(words[place], spelling));
      if (form.has_values) text += fmt::format("={}", writer.weights()[place]);
    }
  }
}

// Joins the pieces, as the engine does.
Detailed read_details(const std::vector<std::string>& texts, InputOptions options,
                      const Means& means = {}) {
  std::vector<File> files;
  files.reserve(texts.size());
  std::vector<std::string> paths;
  paths.reserve(texts.size());
  for (const std::string& text : texts) paths.push_back(path_of(files.emplace_back(file_of(text))));
  options.paths = paths;
  const BasketForm form{
      .items = options.keeps_order ? BasketForm::Items::kSequence : BasketForm::Items::kSet,
      .has_weights = options.weight_column || options.value_column,
      .has_values = options.value_column.has_value()};
  Detailed result;
  try {
    const auto source = open_baskets(options, test_resources(means.memory));
    ThreadPool pool(means.threads);
    Dictionary dictionary({});
    BasketWriter writer(dictionary, 1 << 16, form);
    const auto reader = source->make_reader();
    source->prepare(pool);
    for (Fetched fetched; (fetched = reader->fetch(means.request)).words > 0;) {
      writer.begin_chunk(fetched.words);
      reader->parse(writer);
      EXPECT_LE(writer.words().size(), fetched.words);
      result.largest_chunk = std::max(result.largest_chunk, fetched.words);
      if (fetched.piece == Fetched::Piece::kFirst) result.baskets.emplace_back();
      append_chunk(writer, dictionary, form, fetched.piece != Fetched::Piece::kNone,
                   result.baskets);
    }
    std::erase(result.baskets, "");
    if (source->description().find("(long") != std::string::npos) std::ranges::sort(result.baskets);
    for (const Note& note : source->take_notes()) {
      if (note.level == Note::Level::kWarning) result.messages += note.text + "\n";
    }
  } catch (const UsageError& error) {
    result.messages = std::string("usage: ") + error.what();
  } catch (const Error& error) {
    result.messages = std::string("error: ") + error.what();
  }
  return result;
}

struct DetailCase {
  std::string text;
  InputOptions options;
  std::string baskets;
  std::string message;  // a part of the warnings or of the error; empty if there must be none
};

void check_details(const std::vector<DetailCase>& cases) {
  for (const auto& [text, options, baskets, message] : cases) {
    for (std::size_t bytes = 1; bytes < 64 * kKiB; bytes += bytes < 16 ? 1 : 60 * kKiB) {
      SCOPED_TRACE(fmt::format("chunks of {}: {}", bytes, text));
      const Detailed result = read_details({text}, options, {{bytes}});
      if (!message.starts_with("error") || result.messages.empty()) {
        EXPECT_EQ(result.shown(), baskets);
      }
      EXPECT_THAT(result.messages, testing::ContainsRegex(message.empty() ? "^$" : message));
      if (!options.in_pieces && bytes < 16) bytes = 16;
    }
  }
}

InputOptions windowed(InputOptions options = {}) {
  options.keeps_order = options.in_pieces = true;
  return options;
}

TEST(Details, EachLayoutKeepsOrderAndRepeatsWhereverItIsCut) {
  using enum InputFormat;
  check_details({
      {"b a b  c\r\nc a \r\n\r\nd", windowed(), "b|a|b|c/c|a/d"},
      {" # 7 8 9 remark\n3 1 3 #4 -1 2 -1 -2\n" + repeated("5 5\n", 40), windowed(),
       "3|1|3|#4|2" + repeated("/5|5", 40)},
      {"3 5 3:30:10 15 5\n5 3:8:3 5", windowed(), "3|5|3/5|3"},
      {"3[2] -1 1[4] 3[1] -1 -2 SUtility:7\n5[1] -1 -2 SUtility:2", windowed(), "3|1|3/5"},
      {"@ITEM=1=oat milk\n@ITEM=2=fig\n2 1 2 1\n", windowed(), "fig|oat milk|fig|oat milk"},
      {"b,\"a, \"\"x\"\",\ny\", \xC2\xA0\"c,d\",9\" tin,b\nc,a", windowed({.format = kBaskets}),
       "b|a, \"x\",\ny|c,d|9\" tin|b/c|a"},
      {"1,b,a,b\n2,c,a", windowed({.format = kBaskets, .ignore_columns = {"1"}}), "b|a|b/c|a"},
      {"b\r\na a\r\nb\r\nc\r\n\r\nc\r\na\r\n\r\n\r\nd", windowed({.format = kBlocks}),
       "b|a a|b|c/c|a/d"},
      {"... - The cat, the DOG.\n天地玄黄天 don't", windowed({.format = kText}),
       "the|cat|the|dog/天|地|玄|黄|天|don't"},
      {"id,tags\n1,b|a|b\n2,a|c|b", windowed(), "b|a|b/a|c|b"},
      {"[\"b\", \"a\", \"b\"]\n[\"c\"]", windowed(), "b|a|b/c"},
      {"order,item\n1,b\n2,c\n1,a\n1,b", windowed(), "b|a|b/c"},
      {"s,tags\n1,b|a\n2,c\n1,b|d", windowed({.basket_columns = {"s"}, .list_columns = {"tags"}}),
       "b|a|b|d/c"},
      {repeated("1,2,1,1\n2,2,3,1\n", 15), windowed(),
       repeated("1|2|1|1/2|2|3|1/", 14) + "1|2|1|1/2|2|3|1"},
      {"a b c d\n\n" + std::string("e f g \0 h\n", 10), windowed(), "", "error: .*:3: a NUL"},
      {"oat,fig,rye\n1,0,1\n0,1,1", windowed(), "", "usage: .*onehot has no order"},
      {"2\n3\n2\n1 1 1\n2 3 1\n", windowed(), "", "usage: .*bow has no order"},
      {"a,b", {.format = kCategories, .keeps_order = true}, "", "usage: --directed goes by"},
  });
}

TEST(Details, RandomTextReadsTheSameInPieces) {
  using enum InputFormat;
  std::mt19937 dice(11);
  const std::vector<std::string> starts{"", "", repeated("1 2\n", 90), repeated("1,2\n", 90),
                                        "order_id,a\n"};
  const std::vector<std::string> parts{"1", "22", "a",  " ",  " ",    "  ",       ",",
                                       ",", "\t", "\n", "\r", "\r\n", "\"",       ",\"",
                                       "#", "-1", ".",  "'",  "é",    "\xC2\xA0", "order_id,a"};
  for (std::size_t round = 0; round < 600; ++round) {
    std::string text = starts[dice() % starts.size()];
    for (std::size_t count = dice() % 30; count > 0; --count) text += parts[dice() % parts.size()];
    const InputOptions options =
        windowed({.format = std::array{kAuto, kFimi, kBaskets, kBlocks, kText}[round % 5]});
    const Detailed whole = read_details({text}, options, {{64 * kKiB}, kMiB, 1});
    const Detailed cut = read_details({text}, options, {{dice() % 12 + 1}, kMiB, 1});
    ASSERT_EQ(cut.messages.starts_with("error"), whole.messages.starts_with("error")) << text;
    if (!whole.messages.starts_with("error")) {
      ASSERT_EQ(cut.shown(), whole.shown()) << round << ": " << text;
    }
  }
}

TEST(Details, TheOrderColumnGoesByValueOrText) {
  const InputOptions by_t = windowed({.order_column = "t"});
  const auto rows = [](const std::vector<std::string>& times) {
    std::string text = "s;page;t\n";
    for (std::size_t at = 0; at < times.size(); ++at)
      text += fmt::format("1;{};{}\n", static_cast<char>('a' + at), times[at]);
    return text;
  };
  check_details({
      {"s,page,t\n1,pay,10\n1,home,9", by_t, "home|pay"},
      {rows({"2", "-1.5", "02", "1e-3", "2.0", "0"}), by_t, "b|f|d|a|c|e"},
      {rows({"1700000000000000002", "1700000000000000001"}), by_t, "b|a"},
      {rows({"10,5", "9,25", "1.000"}), by_t, "b|a|c"},
      {rows({"2024-01-10 09:00", "2024-01-09 23:00", "2024-01-10"}), by_t, "b|c|a"},
      {rows({"10/01/2024", "09/02/2024"}), by_t, "",
       "error: .*:3: .*day first: --time-format %d/%m/%Y.*month first"},
      {rows({"10/01/2024", "09/01/2024"}), by_t, "b|a"},
      {rows({"10/01/2024", "09/02/2024", "01/13/2024"}), by_t, "c|b|a"},
      {rows({"13/01/2024", "01/13/2024"}), by_t, "", "error: .*:3: .*no date with its day first"},
      {rows({"2024-01-10 10:00", "2024-01-10 9:00"}), by_t, "b|a"},
      {rows({"Feb 1, 2024", "Jan 10, 2024"}), by_t, "b|a"},
      {rows({"1001-02-01", "1001-01-45"}), by_t, "b|a"},
      {rows({"10.20.30", "01.02.03", "13.14.15"}), by_t, "b|a|c"},
      {rows({"3. März 2024", "10. März 2024"}), by_t, "b|a", ":2: .*not the order of time"},
      {rows({"late", "7"}), by_t, "b|a", ":2: .*puts 1 cell of text after them"},
      {rows({"1", ""}), by_t, "", "error: .*:3: .* is missing.*--where '3!='"},
      {R"({"s": 1, "e": [{"id": "x", "t": 5}, {"id": "y", "t": 2}]})",
       windowed({.basket_columns = {"s"}, .item_columns = {"e[].id"}, .order_column = "e[].t"}),
       "y|x"},
      {"7\t31\t4\t978300762\n7\t52\t4\t978300761\n", windowed({.order_column = "4"}), "52|31"},
      {rows({"1"}), {.order_column = "t"}, "", "usage: --order-column is for --window"},
      {rows({"1"}), windowed({.list_columns = {"page"}, .order_column = "t"}), "",
       "usage: .*not list"},
      {"a b c\nb c\nc\na b c d\n", windowed({.order_column = "2"}), "", "usage: .*many lengths"},
  });
}

TEST(Details, NumberKeysAreInTheOrderOfTheNumbers) {
  const std::vector<std::vector<std::string>> rising{{"-1e30"},
                                                     {"-100", "-1E2"},
                                                     {"-99.5"},
                                                     {"-99"},
                                                     {"-0.011"},
                                                     {"-.01"},
                                                     {"0", "-0", "0.00"},
                                                     {"1e-30"},
                                                     {"0.05", "5e-2"},
                                                     {"0.5"},
                                                     {"1", "+1", "001", "1.000"},
                                                     {"1.05"},
                                                     {"9"},
                                                     {"10", "1e+1"},
                                                     {"99999999999999999999"},
                                                     {"100000000000000000000"},
                                                     {"100000000000000000001"}};
  std::string previous;
  for (const std::vector<std::string>& equals : rising) {
    std::string first;
    for (const std::string& text : equals) {
      std::string key;
      append_number_key(text, key);
      EXPECT_LT(previous + "\xFF", (previous.empty() ? "\xFF" : "") + key) << text;
      EXPECT_EQ(key, first.empty() ? first = key : first) << text;
    }
    previous = first;
  }
}

TEST(Details, WeightsInEachLayout) {
  const InputOptions by_w{.weight_column = "w"};
  const InputOptions by_3{.weight_column = "3"};
  const auto edge = [](const std::string& weight) { return "from,to,w\na,b,2\nb,c," + weight; };
  check_details({
      {"source,target,weight\noat,fig,5.0\nfig,rye,0\noat,rye,1",
       {.weight_column = "weight"},
       "5*oat|fig/oat|rye"},
      {"oat fig 5\noat rye 2\n", by_3, "5*oat|fig/2*oat|rye"},
      {"post,tag,w\n1,7,2\n1,8,3\n2,7,1", by_w, "", "error: .*how to read it; for a basket a row"},
      {"post,tag,w\n1,7,2\n1,8,3", {.columns = {"1-3"}, .weight_column = "w"}, "2*1|7/3*1|8"},
      {"3,a,b,c\n1e3,b\n", {.weight_column = "1"}, "3*a|b|c/1000*b"},
      {"order,item,w\n1,a,2\n2,a,0\n1,b,2\n3,c,1", by_w, "2*a|b/c"},
      {"w,tags\n4,a|b\n1,b|a|c", by_w, "4*a|b/b|a|c"},
      {"oat,w,fig,rye\n1,7,0,1\n0,1,1,1", by_w, "7*oat|rye/fig|rye"},
      {"sky,wind,w\nsun,weak,3",
       {.format = InputFormat::kCategories, .weight_column = "w"},
       "3*sky=sun|wind=weak"},
      {R"({"tags": ["a", "b"], "w": 6})", by_w, "6*a|b"},
      {"order,item,w\n1,b,2\n1,a,2\n1,b,2", windowed(by_w), "2*b|a|b"},
      {edge("\"1,000\""), by_w, "2*a|b/1000*b|c"},
      {"from;to;w\na;b;2\nb;c;1.000", by_w, "2*a|b/1000*b|c"},
      {edge("1000000000000000"), by_w, "2*a|b/1000000000000000*b|c"},
      {edge("1000000000000001"), by_w, "", "error: .*:3: the weight .* is above"},
      {edge("-1"), by_w, "", "error: .*:3: the weight '-1' is negative"},
      {edge("2.5"), by_w, "", "error: .*:3: the weight '2.5' is not a whole number"},
      {edge("many"), by_w, "", "error: .*:3: the weight 'many' is not a whole number"},
      {edge("NA"), by_w, "", "error: .*:3: the weight is missing.*--where '3!='"},
      {"order,item,w\n1,a,2\n2,a,1\n2,b,1\n1,b,0\n2,c,4", by_w, "",
       "error: .*:5: basket '1' has the weight 0 here, but 2 at .*:2;"},
      {"a b", {.format = InputFormat::kFimi, .weight_column = "1"}, "", "usage: .* is for tables"},
  });
}

TEST(Details, ValuesOfALongTable) {
  const InputOptions by_3{.value_column = "3"};
  const auto rated = [](const std::string& value) { return "u;film;stars\n1;x;4\n1;y;" + value; };
  check_details({
      {"u,film,stars\n1,x,4\n1,y,2\n2,x,3\n2,y,5\n1,x,-.5",
       {.value_column = "stars"},
       "x=3.5|y=2/x=3|y=5"},
      {"7 31 4.5\n7 52 1\n8 31 2\n", by_3, "31=2/31=4.5|52=1"},
      {"7::31::4::978300762\n7::52::1::978300761\n", by_3, "31=4|52=1"},
      {"movie,who,stars\nx,1,4\ny,1,2", by_3, "x=4|y=2"},
      {"u,item,v,w\n1,x,4,3\n1,y,2,3", {.weight_column = "w", .value_column = "v"}, "3*x=4|y=2"},
      {R"({"o": 1, "l": [{"sku": "x", "n": 5}, {"sku": "z"}, {"sku": "y", "n": 2}]})",
       {.basket_columns = {"o"}, .item_columns = {"l[].sku"}, .value_column = "l[].n"},
       "x=5|y=2",
       "skipped 1 row with no value"},
      {rated("2,5\n1;z;1.250\n1;w;1,125"), by_3, "x=4|y=2.5|z=1250|w=1.125"},
      {rated("2.5\n1;z;1,250"), by_3, "x=4|y=2.5|z=1250"},
      {rated("\n1;z;NA\n1;w;NaN"), by_3, "x=4", ":3: skipped 3 rows with no value"},
      {rated("1,250"), by_3, "", "error: .*:3: the value '1,250' can mean 1250 or 1.25"},
      {rated("high"), by_3, "", "error: .*:3: the value 'high' is not a number"},
      {rated("-inf"), by_3, "", "error: .*:3: the value '-inf' is not a number"},
      {rated("1 500,25"), by_3, "x=4|y=1500.25"},
      {"user,film,stars,note\n1,x,4,ok\n1,y,2,ok", by_3, "x=4|y=2"},
      {rated("-1e200"), by_3, "", "error: .*:3: .*within the range"},
      {rated("1e999"), by_3, "", "error: .*:3: .*within the range"},
      {"a,b,c,d\n1,0,1,1\n0,1,1,0", by_3, "", "usage: .*a column for each item"},
      {"a,b", {.format = InputFormat::kOneHot, .value_column = "1"}, "", "usage: .*not onehot"},
  });
}

TEST(Details, ALineOfAnyLengthComesInSmallPieces) {
  std::mt19937 dice(3);
  std::vector<std::string> words(400000);
  for (std::string& word : words) word = fmt::format("w{}", dice() % 5000);
  const std::string expected = fmt::format("{}/x|y", fmt::join(words, "|"));
  for (const auto& [format, separator] :
       {std::pair(InputFormat::kAuto, " "), std::pair(InputFormat::kAuto, ","),
        std::pair(InputFormat::kText, ", "), std::pair(InputFormat::kBlocks, "\n")}) {
    const std::string text = fmt::format("{}\n\nx{}y\n", fmt::join(words, separator), separator);
    ASSERT_GT(text.size(), 2 * test_resources().max_record_bytes);
    for (const std::uint64_t limit : {kNoLimit, std::uint64_t{1}}) {
      const Detailed result =
          read_details({text}, windowed({.format = format}), {{16 * kKiB, limit}});
      EXPECT_EQ(result.messages, "");
      EXPECT_TRUE(result.shown() == expected) << separator;
      EXPECT_LT(result.largest_chunk, 17 * kKiB);
    }
    EXPECT_THAT(read_details({text + '\0'}, windowed({.format = format})).messages,
                HasSubstr(fmt::format(":{}: a NUL", std::ranges::count(text, '\n') + 1)));
    EXPECT_THAT(read_details({text}, {.format = format, .keeps_order = true}).messages,
                HasSubstr("is longer than"));
  }
}

// Three files of rows: runs of one basket, scattered rows, and one basket that outgrows memory.
struct LongRows {
  struct Row {
    std::string item;
    unsigned time;
  };
  std::vector<std::string> texts{3, "s,item,t,w\n"};
  std::map<std::size_t, std::vector<Row>> baskets;

  LongRows() {
    std::mt19937 dice(5);
    std::size_t key = 0;
    for (std::size_t row = 0; row < 90000; ++row) {
      if (dice() % 3 == 0) key = dice() % 4 == 0 ? 1 : dice() % 9000;
      const Row& made = baskets[key].emplace_back(
          Row{fmt::format("item {}", dice() % 300), static_cast<unsigned>(dice() % 120)});
      texts[row / 30000] += fmt::format("{},{},{},{}\n", key, made.item, made.time, key % 7 + 1);
    }
  }

  template <class Show>
  std::vector<std::string> shown(Show show) const {
    std::vector<std::string> all;
    for (const auto& [key, rows] : baskets) all.push_back(show(key, rows));
    std::ranges::sort(all);
    return all;
  }
};

std::string items_of(const std::vector<LongRows::Row>& rows) {
  std::string text;
  for (const LongRows::Row& row : rows) text += (text.empty() ? "" : "|") + row.item;
  return text;
}

TEST(Details, ALongTableKeepsThemThroughThreadsAndSpills) {
  const LongRows table;
  const auto in_order =
      table.shown([](std::size_t /*key*/, const auto& rows) { return items_of(rows); });
  const auto by_time = table.shown([](std::size_t key, auto rows) {
    std::ranges::stable_sort(rows, {}, &LongRows::Row::time);
    return (key % 7 > 0 ? fmt::format("{}*", key % 7 + 1) : "") + items_of(rows);
  });
  const auto summed = table.shown([](std::size_t /*key*/, const auto& rows) {
    std::map<std::string, unsigned> sums;
    for (const auto& [item, time] : rows) sums[item] += time;
    std::vector<std::string> items;
    for (const auto& [item, time] : rows) {
      if (const auto sum = sums.extract(item))
        items.push_back(fmt::format("{}={}", item, sum.mapped()));
    }
    return fmt::format("{}", fmt::join(items, "|"));
  });
  const InputOptions plain{.basket_columns = {"s"}, .item_columns = {"item"}};
  InputOptions timed = windowed(plain);
  timed.order_column = "t";
  timed.weight_column = "w";
  InputOptions valued = plain;
  valued.value_column = "t";
  for (const Means& means : {Means{}, Means{{4 * kKiB}, 512 * kKiB, 3}}) {
    EXPECT_TRUE(read_details(table.texts, windowed(plain), means).baskets == in_order);
    const Detailed result = read_details(table.texts, timed, means);
    EXPECT_TRUE(result.baskets == by_time);
    EXPECT_LE(result.largest_chunk, means.request.bytes + 5 * kKiB);
    EXPECT_TRUE(read_details(table.texts, valued, means).baskets == summed);
    std::vector<std::string> clashing = table.texts;
    clashing[2] += "1,item 1,0,5\n2,item 1,0,5\n";
    EXPECT_THAT(read_details(clashing, timed, means).messages,
                HasSubstr(":30002: basket '1' has the weight 5 here, but 2"));
  }
}

TEST(Details, AHugeBasketThatMustBeWholeKeepsTheFirstAndLastOfEachItem) {
  const std::string text = "s,item\n1,c\n" + repeated("1,a\n1,b\n", 400000) + "1,d\n1,c\n";
  const std::string kept =
      read_details({text}, {.format = InputFormat::kLong, .keeps_order = true}).shown();
  // Its start stays as it is, since the basket might have been a short session.
  EXPECT_LT(kept.size(), 32 * kKiB);
  EXPECT_TRUE(kept.starts_with("c|a|b|a|b|"));
  EXPECT_TRUE(kept.ends_with("|a|b|d|c"));
}

}  // namespace
}  // namespace crop::internal
