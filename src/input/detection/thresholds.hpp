// Every number that detection judges by. tests/cli/test_layouts.py shows what a change costs.
#pragma once

#include <cstddef>

namespace crop::internal::detection {

struct Share {
  std::size_t parts;
  std::size_t of;
};
constexpr bool reaches(std::size_t count, Share share, std::size_t total) {
  return count * share.of >= total * share.parts;
}
constexpr bool exceeds(std::size_t count, Share share, std::size_t total) {
  return count * share.of > total * share.parts;
}

inline constexpr Share kTrace{1, 50};
inline constexpr Share kStrays{1, 20};
inline constexpr Share kSome{1, 10};
inline constexpr Share kFifth{1, 5};
inline constexpr Share kQuarter{1, 4};
inline constexpr Share kThird{1, 3};
inline constexpr Share kHalf{1, 2};
inline constexpr Share kTwoThirds{2, 3};
inline constexpr Share kMostly{3, 4};
inline constexpr Share kAlmostAll{9, 10};
inline constexpr Share kAllButStrays{19, 20};

// How much is looked at.
inline constexpr std::size_t kSampledLines = 400;
inline constexpr std::size_t kLinesReadClosely = 100;
inline constexpr std::size_t kBytesReadClosely = 200;  // of a line or a name
inline constexpr std::size_t kProfiledColumns = 2048;  // further ones are taken to be like these
inline constexpr std::size_t kComparedColumns = 64;
inline constexpr std::size_t kPairedColumns = 256;
inline constexpr std::size_t kSampledListItems = 4000;
inline constexpr std::size_t kMostTitleRows = 10;
inline constexpr std::size_t kMostHeaderRows = 3;
inline constexpr std::size_t kMostLeadingColumns = 3;        // in front of the items of a basket
inline constexpr std::ptrdiff_t kMostDescribingColumns = 8;  // the same, in an offer

// How many rows or cells it takes before a pattern in them is no chance.
inline constexpr std::size_t kRowsForKinds = 3;
inline constexpr std::size_t kRowsForRepeats = 4;
inline constexpr std::size_t kRowsForLabels = 8;
inline constexpr std::size_t kRowsForCounting = 10;
inline constexpr std::size_t kRowsToTrust = 20;
inline constexpr std::size_t kCellsToTrust = 40;
inline constexpr std::size_t kBasketsToClaim = 30;  // for a first line that counts the others

// The chance that a row of data would differ from the rest as the first row does.
inline constexpr double kChanceOfSureHeader = 0.001;
inline constexpr double kChanceOfFairHeader = 0.02;
inline constexpr double kChanceOfWeakHeader = 0.1;
inline constexpr double kOddsOfKnownName = 8;
// The chance that baskets of three would all end in a number as small as a rating.
inline constexpr double kChanceOfSureRatings = 1e-6;
inline constexpr double kChanceOfLikelyRatings = 0.02;

// What a column holds.
inline constexpr std::size_t kFewValues = 12;
inline constexpr std::size_t kMostCategories = 60;
inline constexpr std::size_t kMostDeclaredCategories = 100;
inline constexpr std::size_t kSpacesInProse = 7;  // in a cell; the name of an item has fewer
inline constexpr std::size_t kRowsInHugeGroup = 30;
inline constexpr Share kScatteredInGroups{1, 8};
inline constexpr std::size_t kColumnsOfRatings = 4;  // a user, an item, a rating and a time
inline constexpr double kTopOfScale = 10;
inline constexpr double kLowestTopOfScale = 5;
inline constexpr double kTopOfAnswers = 7;
inline constexpr double kUnseenQuantities = 4;  // times the highest, which a few rows may lack
inline constexpr Share kZerosAmongQuantities{1, 7};
inline constexpr Share kItemsInOneHot{2, 5};  // of its columns
inline constexpr double kSecondsIn1990 = 6.3e8;
inline constexpr double kSecondsIn2040 = 2.2e9;

// How many times the rows of any other basket one id must have, to be no basket of its own.
inline constexpr std::size_t kLeadOfPlaceholder = 3;
inline constexpr std::size_t kLeadOfAnyId = 10;
inline constexpr int kLowestRoundedExponent = 11;  // where a spreadsheet starts to round

// What prose is like.
inline constexpr std::size_t kWordsInProseLine = 4;
inline constexpr Share kFunctionWordsInProse{1, 6};

// See Profile::bias().
inline constexpr double kSomeBias = 1.5;
inline constexpr double kClearBias = 2;
inline constexpr double kPriorEqualPairs = 8;

// How much a question offers.
inline constexpr std::size_t kOfferedKeys = 3;
inline constexpr std::size_t kOfferedItems = 3;
inline constexpr std::size_t kOfferedLists = 4;
inline constexpr std::size_t kMostOffers = 10;
inline constexpr std::size_t kShownColumns = 100;
inline constexpr std::size_t kShownValues = 4;
inline constexpr std::size_t kNamedColumns = 5;  // in an option; more go by ranges
inline constexpr std::size_t kLongestName = 40;

}  // namespace crop::internal::detection
