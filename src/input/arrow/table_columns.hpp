// The columns of a TableFeed, as its first rows declare them, and those that its layout uses. A top
// is a column of the feed, which is several columns here if it is nested.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "input/arrow/table_rows.hpp"
#include "input/file_layout.hpp"

namespace crop::internal {

class TableColumns {
 public:
  // Both must outlive it.
  TableColumns(TableFeed& feed, const InputOptions& options) : feed_(feed), options_(options) {}

  std::vector<std::size_t> tops_to_sample() const;
  std::vector<std::size_t> tops_of(const std::vector<std::size_t>& columns) const;

  // Once, with the first batch, or null if there is none. All that follows needs it.
  void declare(const ArrowBatch* batch);
  const std::shared_ptr<const Container>& container() const { return container_; }
  Cell::Type type_of(std::size_t column) const { return columns_[column].type; }
  std::shared_ptr<const PlacedBatch> placed(ArrowBatch batch) const;
  void refuse_if_missed(const ArrowField& field) const;

  // An index is taken out of the layout's items.
  void settle(FileLayout& layout);
  // It is known for plain baskets, and once it is settled.
  const std::optional<FileLayout>& layout() const { return layout_; }
  const std::vector<std::size_t>& used() const { return used_; }
  const std::vector<std::size_t>& item_columns() const { return item_columns_; }
  void note_item_types(const TableSlice& slice);

  // These bound the items of some rows, and the words that a writer needs for them.
  Extent extent_of(const TableSlice& slice) const;
  std::uint64_t words_of(const Extent& extent) const;

 private:
  FileLayout layout_of_baskets() const;
  void set_index_aside(FileLayout& layout) const;

  TableFeed& feed_;
  const InputOptions& options_;
  std::vector<DeclaredColumn> columns_;
  std::vector<std::size_t> tops_;  // by column
  std::shared_ptr<const Container> container_;
  std::optional<FileLayout> layout_;
  std::vector<std::size_t> used_;
  std::vector<std::size_t> item_columns_;
};

}  // namespace crop::internal
