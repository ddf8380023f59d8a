// Seeded questions and offers for the Ranking, and the truths that they leave possible.
#pragma once

#include <random>

#include "answer/answer.hpp"
#include "answer/plain_ranking.hpp"

namespace crop::internal {

inline constexpr int kBaskets = 40;

struct Offer {
  std::string item_a;
  std::string item_b;
  Bounds count;
  Bounds total_a = {};
  Bounds total_b = {};
  double value = 0;
  bool certain = false;

  bool operator==(const Offer&) const = default;
};

inline bool has_measures(const Question& question, double count, double a, double b) {
  const auto reaches = [](double top, double bottom, Fraction least) {
    return least.is_zero() || top * static_cast<double>(least.denominator) >=
                                  bottom * static_cast<double>(least.numerator);
  };
  const bool is_one_way = question.per_item != 0 || question.kind.directed;
  return reaches(count, is_one_way ? a : std::min(a, b), question.min_confidence) &&
         reaches(count * kBaskets, a * b, question.min_lift);
}

inline std::vector<TruePair> truths_of(const Question& question, const Offer& offer) {
  const auto each = [](Bounds bounds, const auto& visit) {
    for (auto x = std::lround(bounds.lower); x <= std::lround(bounds.upper); ++x) visit(x);
  };
  std::vector<TruePair> truths;
  each(offer.count, [&](double count) {
    each(offer.total_a, [&](double a) {
      each(offer.total_b, [&](double b) {
        const double score = question.score(count, a, b);
        truths.push_back(
            {offer.item_a, offer.item_b, count, score, has_measures(question, count, a, b)});
      });
    });
  });
  return truths;
}

struct Case {
  Question question;
  std::vector<Offer> offers;
  int unseen = 0;
  bool tight_totals = true;
};

class Draw {
 public:
  explicit Draw(unsigned seed) : random_(seed) {}

  int operator()(int least, int most) {
    return std::uniform_int_distribution(least, most)(random_);
  }
  Bounds bounds(int least, int most, int slack) {
    const double lower = (*this)(least, most);
    return {lower, lower + ((*this)(0, 2) == 0 ? (*this)(0, slack) : 0)};
  }
  Question question(int most_rows) {
    Draw& draw = *this;
    Question question{.population = kBaskets};
    question.top = draw(0, 3) == 0 ? kAllRows : draw(1, most_rows);
    question.minimum = draw(0, 3);
    question.per_item = draw(0, 1) == 0 ? 0 : draw(1, 2);
    question.grouped = question.per_item != 0 && draw(0, 1) == 0;
    const int kind = draw(0, 6);
    if (kind == 0) question.kind = kMatrixEntries;
    if (kind == 1) question.kind.weighted = true;
    if (kind == 1 && draw(0, 3) != 0) question.rank_by = Measure::kCosine;
    if (kind == 2 || kind == 3) question.rank_by = kAllMeasures[draw(0, kAllMeasures.size() - 1)];
    if (kind == 3 || kind == 4) {
      question.kind.directed = draw(0, 3) == 0;
      question.min_confidence = {static_cast<std::uint64_t>(draw(0, 2)), 4};
      question.min_lift = {static_cast<std::uint64_t>(draw(0, 4)), 4};
    }
    return question;
  }
  Offer offer(const Question& question, std::string a, std::string b, int most, int slack) {
    const bool product = question.kind.weighted;
    if (!question.kind.directed && question.per_item == 0 && item_less(b, a)) a.swap(b);
    Offer offer{std::move(a), std::move(b), bounds(product ? -most : 0, most, slack)};
    offer.value = offer.count.lower;
    if (question.needs_margins()) {
      offer.total_a = bounds(most + slack, most + slack + 2, 0);
      offer.total_b = bounds(most + slack, most + slack + 2, 0);
    }
    return offer;
  }

 private:
  std::mt19937 random_;
};

inline Case tiny_case(unsigned seed) {
  Draw draw(seed);
  Case test{draw.question(3), {}, draw(0, 1) * draw(0, 3)};
  for (int i = draw(0, 5); i > 0; --i) {
    const std::string partner = std::to_string(10 * draw(1, 9) + i);
    test.offers.push_back(draw.offer(test.question, std::to_string(draw(1, 2)), partner, 4, 2));
  }
  if (test.question.needs_margins() && !test.offers.empty() && draw(0, 2) == 0) {
    test.offers[0].total_a.upper += 2;
    test.tight_totals = false;
  }
  return test;
}

// Every way the truth may be, with either no unseen pairs or a crowd of the best possible ones.
inline std::vector<std::vector<TruePair>> worlds_of(const Case& test) {
  std::vector<std::vector<TruePair>> worlds(test.unseen > 0 ? 2 : 1);
  const double unseen = test.unseen;
  for (int i = 0; i < 15 && test.unseen > 0; ++i) {
    worlds[1].push_back({std::to_string(i / 3), std::to_string(5 + i % 3), unseen,
                         test.question.ranks_by_count() ? unseen : 1e9});
  }
  for (const Offer& offer : test.offers) {
    std::vector<std::vector<TruePair>> longer;
    for (const TruePair& truth : truths_of(test.question, offer)) {
      for (const std::vector<TruePair>& world : worlds) longer.emplace_back(world).push_back(truth);
    }
    worlds = std::move(longer);
  }
  return worlds;
}

}  // namespace crop::internal
