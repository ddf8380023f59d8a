#include "input/detection/explain.hpp"

#include <gmock/gmock.h>

#include "detection/sampled.hpp"
#include "input/detection/cautions.hpp"
#include "input/detection/reading_options.hpp"

namespace crop::internal::detection {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

AdvisedError question_on(std::string_view text, const InputOptions& options = {}) {
  const Sampled sampled(text, options);
  const std::string file = "in";
  NoteBox notes(Adviser({file}));
  try {
    ask(decide(find_candidates(sampled.table), options.keeps_order), sampled.table,
        {file, options, nullptr, true, true, notes, nullptr});
  } catch (const AdvisedError& error) {
    return error;
  }
}

TEST(Explain, AQuestionHasCommandsColumnsAndTheGeneralForm) {
  const AdvisedError question = question_on("order,sku,item\n1,a,x\n1,b,y");
  EXPECT_EQ(question.advice()[0].command, "crop in --basket-column order --item-column sku");
  EXPECT_THAT(question.guide(), Contains("  2 'sku' holds 'a', 'b'"));
  EXPECT_THAT(question.guide(),
              Contains(HasSubstr("crop in --basket-column BASKET --item-columns ITEMS")));
}

TEST(Explain, WhereOrderCountsTheOffersHaveTheTime) {
  const AdvisedError question =
      question_on("order,sku,item,time\n1,a,x,09:00\n1,b,y,08:00", {.keeps_order = true});
  EXPECT_THAT(question.advice()[0].command, testing::EndsWith("--order-column time"));
}

TEST(Explain, AColumnGoesByItsNameWhereAnOptionCanHoldThat) {
  const Sampled sampled("id,-x,7,Labels,Labels\n1,a,b,c,d");
  const auto options = [&](const Reading& reading) { return options_of(reading, sampled.table); };
  EXPECT_THAT(options({.left_out = {0, 1}}).ignore_columns, ElementsAre("id", "2"));
  EXPECT_THAT(options({.left_out = {0, 1, 2}}).columns, ElementsAre("Labels"));
  EXPECT_THAT(options(long_reading(kNamed, "", {2}, {3})).item_columns, ElementsAre("4"));
}

std::vector<std::string_view> cautions_on(const std::string& text) {
  FileLayout layout;
  layout.basket_columns = {0};
  std::vector<std::string_view> topics;
  for (const Doubt& doubt : find_cautions(Sampled(text).table, layout))
    topics.push_back(doubt.topic);
  return topics;
}

TEST(Cautions, BasketsRunTogetherUnderARoundedIdOrAPlaceholder) {
  const auto with_many = [](std::string_view id) {
    return rows_of("order,item\n", 40, [&](int at) {
      return (at < 20 ? std::string(id) : fmt::to_string(at / 2)) + ",a";
    });
  };
  EXPECT_THAT(cautions_on("order,item\n5.76461E+17,a"), ElementsAre("run together"));
  EXPECT_THAT(cautions_on(with_many("(not set)")), ElementsAre("run together"));
  EXPECT_THAT(cautions_on(with_many("7")), ElementsAre());
  EXPECT_THAT(cautions_on("order,item\n1e+05,a"), ElementsAre());
}

TEST(Cautions, AnIdThatStandsOnlyInItsFirstRowNeedsFillingDown) {
  EXPECT_THAT(cautions_on("order,item\n1,a\n,b\n2,a\n,c"), ElementsAre("fill down"));
}

}  // namespace
}  // namespace crop::internal::detection
