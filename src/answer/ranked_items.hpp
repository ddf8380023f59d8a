// The items of a count by their ranks, and how a report names them.
#pragma once

#include <memory>
#include <vector>

#include "answer/answer.hpp"
#include "answer/row_keys.hpp"
#include "items/dictionary.hpp"
#include "items/marked_items.hpp"

namespace crop::internal {

// An item of a matrix is shown as its row or column; any other by its name.
inline std::string_view shown_name(PairKind kind, std::string_view item,
                                   Dictionary::Spelling& space) {
  if (!kind.indexed) return unmarked(item);
  return {space.data(), put_decimal(matrix_index(item), space.data())};
}

// For a long report: a name that one read finds, which can be fetched ahead.
struct ShortName {
  std::array<char, 15> text;
  std::uint8_t size;  // 0 if it is longer

  void set(std::string_view name) {
    if (name.size() > text.size()) return;
    size = static_cast<std::uint8_t>(name.copy(text.data(), name.size()));
  }
  std::string_view view() const { return {text.data(), size}; }
};

class RankedItems {
 public:
  virtual ~RankedItems() = default;

  virtual std::size_t longest_name() const = 0;
  // Comes before so many rows are described.
  virtual void expect(std::uint64_t /*rows*/) {}
  // Gives each row the names and margins of its pair. The names last as long as `text` stays as it
  // is, and eight bytes can be read from the start of each. For many threads at once.
  virtual void describe(std::span<const Candidate> pairs, Row* rows, std::string& text) const = 0;
};

// Puts the ids in the order of their names, which makes their places ranks.
void sort_by_name(std::span<ItemId> ids, const Dictionary& dictionary, ThreadPool& pool);

// Items that a dictionary holds. It must forget none of them while they are in use.
class DictionaryItems final : public RankedItems {
 public:
  DictionaryItems(PairKind kind, std::shared_ptr<const Dictionary> dictionary,
                  std::vector<ItemId> ids)
      : kind_(kind), dictionary_(std::move(dictionary)), ids_(std::move(ids)) {}

  std::span<const ItemId> ids() const { return ids_; }

  std::size_t longest_name() const override { return dictionary_->longest_name(); }
  void expect(std::uint64_t rows) override;
  void describe(std::span<const Candidate> pairs, Row* rows, std::string& text) const override;

  // By rank. Both are empty where no measure needs them, and the second where all are tight.
  std::vector<Margins<double>> lower_margins;
  std::vector<Margins<double>> upper_margins;

 private:
  std::string_view name_of(Rank rank, Dictionary::Spelling& space) const;

  PairKind kind_;
  std::shared_ptr<const Dictionary> dictionary_;
  std::vector<ItemId> ids_;
  LazyArray<ShortName> short_names_;  // as the dictionary takes three reads, one after another
};

}  // namespace crop::internal
