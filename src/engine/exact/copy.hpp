// A copy on disk of the baskets that have been read, for whole rows. Where their names do not all
// stay in the dictionary, it keeps those too, and numbers them by an external sort.
#pragma once

#include <optional>

#include "corpus/corpus_file.hpp"
#include "engine/exact/stored_items.hpp"
#include "engine/query.hpp"
#include "sort/external_sort.hpp"
#include "sort/record_buffer.hpp"

namespace crop::internal {

// Baskets whose ids are the ranks of their items.
struct Numbered {
  CorpusFile file;
  std::shared_ptr<StoredItems> items;
  double heaviest = 0;  // reach
};

// All of it may throw TemporaryFileError. Once time is up, it leaves baskets out.
class Copy {
 public:
  // Where a name had an id: the epoch, above that id.
  using Alias = std::uint64_t;
  using NameVisitor =
      std::function<void(std::string_view name, const ItemTotal&, std::span<const Alias>)>;

  // `memory` is for sorting names.
  Copy(const Query& query, const Threads& threads, std::size_t memory);

  void add(const Corpus& batch);
  // The baskets since the last call have had the ids, totals and names of `corpus`. Later baskets
  // may give those ids to other items.
  void keep_names(const Corpus& corpus);

  const CorpusFile& file() const { return file_; }
  const CorpusSize& size() const { return size_; }
  std::size_t memory() const { return memory_; }

  // These speak of the names that were kept.
  const ValueFacts& values() const { return values_; }
  // Bounds every pair.
  double heaviest() const { return heaviest_; }
  // In their order. False if time ran out.
  bool for_each_name(const NameVisitor& visit);
  // The lowest cut that leaves at most so many items.
  double cut_that_leaves(std::size_t items);
  // With only the items whose reach is above the cut. Nothing if time ran out.
  std::optional<Numbered> numbered(double cut);

 private:
  // Some frames, whose ids have one meaning.
  struct Epoch {
    Range frames;
    Range ids;
  };

  const Query& query_;
  const PairKind kind_;
  const Threads& threads_;
  std::size_t memory_;
  std::size_t total_bytes_;  // of an ItemTotal, that are in use
  CorpusFile file_;
  CorpusSize size_;
  std::vector<Epoch> epochs_;
  ExternalSort<RecordBuffer> names_;
  ValueFacts values_;
  double heaviest_ = 0;
};

}  // namespace crop::internal
