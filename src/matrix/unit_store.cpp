// The entries are sorted crosswise first, so that only one length is held at a time.
#include "matrix/unit_store.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "matrix/vector_reader.hpp"

namespace crop::internal {
namespace {

static_assert(std::numeric_limits<long double>::max_exponent >
                  4 * std::numeric_limits<double>::max_exponent,
              "a sum of squares must neither overflow nor underflow");

constexpr std::size_t kTermsAtOnce = 256;

Vectors across(Vectors vectors) {
  return vectors == Vectors::kColumns ? Vectors::kRows : Vectors::kColumns;
}

MatrixHeader as_general_reals(MatrixHeader header) {
  header.field = Field::kReal;
  header.symmetry = Symmetry::kGeneral;
  return header;
}

// Visits the vector that was read, a part at a time.
template <class Visit>
void for_each_part(const VectorReader& reader, const Visit& visit) {
  std::array<Term, kTermsAtOnce> terms;
  for (std::uint64_t first = 0; first < reader.size(); first += terms.size()) {
    const auto part =
        std::span(terms).first(std::min<std::uint64_t>(terms.size(), reader.size() - first));
    reader.copy(first, part);
    visit(part);
  }
}

// Kahan's sum in a long double, whose error is far under a double's however long the vector is.
long double length_of(const VectorReader& reader) {
  long double sum = 0;
  long double excess = 0;
  for_each_part(reader, [&](std::span<const Term> part) {
    for (const Term& term : part) {
      const long double square = static_cast<long double>(term.weight) * term.weight - excess;
      const long double next = sum + square;
      excess = (next - sum) - square;
      sum = next;
    }
  });
  return std::sqrt(sum);
}

// A weight that underflows stays a term, and so has its part in the bounds.
double scaled(double weight, long double length) {
  const auto size = static_cast<double>(std::abs(weight) / length);
  return std::copysign(std::max(size, std::numeric_limits<double>::denorm_min()), weight);
}

class UnitStore final : public EntryStore {
 public:
  UnitStore(const MatrixHeader& header, Vectors vectors, bool transposing, std::size_t memory,
            std::string file_name)
      : field_(header.field),
        across_(across(vectors)),
        reader_memory_(memory / 8),
        file_name_(std::move(file_name)),
        crosswise_(make_entry_store(header, across_, !transposing, (memory - reader_memory_) / 2)),
        scaled_(make_entry_store(as_general_reals(header), vectors, /*transposing=*/true,
                                 (memory - reader_memory_) / 2)) {}

  void add(std::span<const Entry> entries, ThreadPool& pool) override {
    crosswise_->add(entries, pool);
  }

  void finish(ThreadPool& pool) override {
    scale_all(pool);
    crosswise_.reset();
    scaled_->finish(pool);
  }

  std::span<const Entry> next() override { return scaled_->next(); }
  void rewind() override { scaled_->rewind(); }

 private:
  void scale_all(ThreadPool& pool) {
    crosswise_->finish(pool);
    VectorReader reader(*crosswise_, across_, field_, file_name_, reader_memory_);
    std::array<Entry, kTermsAtOnce> entries;
    while (reader.upcoming() != VectorReader::kNoVector) {
      const std::uint64_t vector = reader.upcoming();
      reader.read();
      const long double length = length_of(reader);
      for_each_part(reader, [&](std::span<const Term> part) {
        std::ranges::transform(part, entries.begin(), [&](const Term& term) {
          return Entry{vector, term.position, value_of(scaled(term.weight, length))};
        });
        scaled_->add(std::span(entries).first(part.size()), pool);
      });
    }
  }

  Field field_;
  Vectors across_;
  std::size_t reader_memory_;
  std::string file_name_;
  std::unique_ptr<EntryStore> crosswise_;
  std::unique_ptr<EntryStore> scaled_;
};

}  // namespace

std::unique_ptr<EntryStore> make_unit_store(const MatrixHeader& header, Vectors vectors,
                                            bool transposing, std::size_t memory,
                                            std::string file_name) {
  return std::make_unique<UnitStore>(header, vectors, transposing, memory, std::move(file_name));
}

}  // namespace crop::internal
