// The value of a pair is the inner product of two vectors a and b, so its magnitude is at most
// |a|₂|b|₂ (Cauchy-Schwarz), and at most |a|₁ times b's largest entry. That is the reach of a.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "engine/pairing.hpp"

namespace crop::internal {
namespace {

constexpr double kTiny = std::numeric_limits<double>::min();  // stands in for what underflows

double square_of(double weight) { return weight == 0 ? 0 : std::max(weight * weight, kTiny); }

class ValuePairing final : public Pairing {
 public:
  ValuePairing(PairKind kind, const PairingTools& tools)
      : Pairing(tools.filter),
        is_product_(kind.indexed),
        dictionary_(tools.dictionary),
        norms_(dictionary_.id_limit()) {}

  Meeting meeting() const override { return is_product_ ? Meeting::kAcross : Pairing::meeting(); }
  bool leads(ItemId id) const override { return is_product_ ? is_row(id) : Pairing::leads(id); }
  Occurrences measure(const Batch& batch, const BasketSource& source) override;
  double reach(const Batch& /*batch*/, ItemId id) const override { return norms_[id].sum; }
  Margins<double> margins(ItemId id) const override {
    return {norms_[id].squares, norms_[id].squares};
  }
  void add_margins(const Batch& batch, Margins<double>* sums) const override;
  WeightFacts weights() const override { return weights_; }

 private:
  struct Norms {
    double sum;  // of magnitudes, until measure() puts the reach here
    double squares;
  };

  bool is_row(ItemId id) const;

  bool is_product_;
  const Dictionary& dictionary_;
  LazyArray<Norms> norms_;
  WeightFacts weights_;
};

bool ValuePairing::is_row(ItemId id) const {
  if (!is_product_) return false;
  if (id >= dictionary_.origin()) return (id - dictionary_.origin()) % 2 == 1;
  Dictionary::Spelling spelling;
  return is_row_item(dictionary_.name(id, spelling));
}

// Term by term, since a sum of the batches' sums would be rounded in other places.
void ValuePairing::add_margins(const Batch& batch, Margins<double>* sums) const {
  for (const Segment& segment : batch.segments) {
    segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t start) {
      for (std::size_t i = 0; i < ids.size(); ++i) {
        Margins<double>& sum = sums[ids[i]];
        sum.second = sum.first += segment.weight_at(start) * square_of(segment.weights[start + i]);
      }
    });
  }
}

Occurrences ValuePairing::measure(const Batch& batch, const BasketSource& source) {
  constexpr double kRounding = 1 + 1e-6;  // covers sums of 2^30 terms
  std::fill(&norms_[batch.first_id], &norms_[batch.end_id], Norms{});
  std::array<double, 2> largest{};  // by is_row()
  Occurrences found;
  bool are_whole = true;
  double least = 1;
  for (const Segment& segment : batch.segments) {
    segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t start) {
      const double times = segment.weight_at(start);
      std::uint64_t rows = 0;
      for (std::size_t i = 0; i < ids.size(); ++i) {
        const double weight = segment.weights[start + i];
        const auto side = static_cast<std::size_t>(is_row(ids[i]));
        norms_[ids[i]].sum += times * std::abs(weight);
        norms_[ids[i]].squares += times * square_of(weight);
        if (!is_product_) are_whole = are_whole && weight == std::floor(weight);
        if (std::abs(weight) > largest[side]) largest[side] = std::abs(weight);
        least = std::min(least, weight);
        rows += side;
      }
      const std::uint64_t size = ids.size();
      found.add(is_product_ ? rows * (size - rows) : size * (size - 1) / 2, times);
    });
  }
  if (!is_product_) {
    weights_.integers = weights_.integers && are_whole;
  } else if (found.terms > 0) {
    weights_.integers = source.has_integer_weights();
  }
  weights_.any_negative = weights_.any_negative || least < 0;
  weights_.any_tiny = weights_.any_tiny || least * least < 2 * kTiny;

  std::array<double, 2> longest{};
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    if (norms_[id].sum == 0) continue;
    double& side = longest[static_cast<std::size_t>(is_row(id))];
    side = std::max(side, std::sqrt(norms_[id].squares));
  }
  for (ItemId id = batch.first_id; id < batch.end_id; ++id) {
    Norms& norms = norms_[id];
    if (norms.sum == 0) continue;
    const auto other = static_cast<std::size_t>(is_product_ && !is_row(id));
    const double reach = kRounding * std::fmin(norms.sum * largest[other],
                                               std::sqrt(norms.squares) * longest[other]) +
                         kTiny;
    norms.sum = largest[other] == 0 ? 0 : weights_.integers ? std::floor(reach) : reach;
  }
  return found;
}

}  // namespace

std::vector<std::uint64_t> matrix_indices(std::span<const ItemId> ids,
                                          const Dictionary& dictionary) {
  std::vector<std::uint64_t> indices(ids.size());
  std::ranges::transform(ids, indices.begin(), [&](ItemId id) {
    Dictionary::Spelling spelling;
    return matrix_index(canonical_number(dictionary.name(id, spelling)).value_or(0));
  });
  return indices;
}

std::unique_ptr<Pairing> pair_by_values(PairKind kind, const PairingTools& tools) {
  return std::make_unique<ValuePairing>(kind, tools);
}

}  // namespace crop::internal
