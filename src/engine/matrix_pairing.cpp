// An entry of a product is the inner product of a row a and a column b, so its magnitude is at most
// |a|₂|b|₂ (Cauchy-Schwarz), and at most |a|₁ times b's largest entry. That is the reach of a.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "engine/pairing.hpp"

namespace crop::internal {
namespace {

class MatrixPairing final : public Pairing {
 public:
  explicit MatrixPairing(const Dictionary& dictionary)
      : dictionary_(dictionary), norms_(dictionary.id_limit()) {}

  Meeting meeting() const override { return Meeting::kAcross; }
  bool leads(ItemId id) const override { return is_row(id); }
  std::uint64_t measure(const Batch& batch, const BasketSource& source) override;
  double reach(const Batch& /*batch*/, ItemId id) const override { return norms_[id].sum; }
  WeightFacts weights() const override { return weights_; }

 private:
  struct Norms {
    double sum;  // of magnitudes, until measure() puts the reach here
    double squares;
  };

  bool is_row(ItemId id) const;

  const Dictionary& dictionary_;
  LazyArray<Norms> norms_;
  WeightFacts weights_;
};

bool MatrixPairing::is_row(ItemId id) const {
  if (id >= dictionary_.origin()) return (id - dictionary_.origin()) % 2 == 1;
  Dictionary::Spelling spelling;
  return is_row_item(dictionary_.name(id, spelling));
}

std::uint64_t MatrixPairing::measure(const Batch& batch, const BasketSource& source) {
  constexpr double kTiny = std::numeric_limits<double>::min();  // stands in for what underflows
  constexpr double kRounding = 1 + 1e-6;                        // covers sums of 2^30 terms
  std::fill(&norms_[batch.first_id], &norms_[batch.end_id], Norms{});
  std::array<double, 2> largest{};  // by is_row()
  std::uint64_t terms = 0;
  double least = 1;
  for (const Segment& segment : batch.segments) {
    segment.for_each_basket([&](std::span<const ItemId> ids, std::size_t start) {
      std::uint64_t rows = 0;
      for (std::size_t i = 0; i < ids.size(); ++i) {
        const double weight = segment.weights[start + i];
        const auto side = static_cast<std::size_t>(is_row(ids[i]));
        norms_[ids[i]].sum += std::abs(weight);
        norms_[ids[i]].squares += std::max(weight * weight, kTiny);
        if (std::abs(weight) > largest[side]) largest[side] = std::abs(weight);
        least = std::min(least, weight);
        rows += side;
      }
      terms += rows * (ids.size() - rows);
    });
  }
  if (terms > 0) weights_.integers = source.has_integer_weights();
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
    const auto other = static_cast<std::size_t>(!is_row(id));
    const double reach = kRounding * std::fmin(norms.sum * largest[other],
                                               std::sqrt(norms.squares) * longest[other]) +
                         kTiny;
    norms.sum = largest[other] == 0 ? 0 : weights_.integers ? std::floor(reach) : reach;
  }
  return terms;
}

}  // namespace

std::unique_ptr<Pairing> pair_rows_with_columns(const Dictionary& dictionary) {
  return std::make_unique<MatrixPairing>(dictionary);
}

}  // namespace crop::internal
