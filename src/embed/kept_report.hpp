// A report whose rows have been copied into arrays, so that it outlasts its run.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "answer/bulk_measures.hpp"
#include "base/region.hpp"
#include "embed/control.hpp"
#include "report/columns.hpp"

namespace crop::internal {

// It does not change, and any number of threads may read it.
class KeptReport {
 public:
  enum class Type : std::uint8_t {
    kInteger,  // std::int64_t
    kReal,     // double
    kTruth,    // a byte
    kName,     // std::int64_t, an index into names_of() its column
  };

  // `item_types` are bits of TableFeed::ItemType. Unless some items came as text, they become
  // integers if all of them can. A matrix's indices then count from 0.
  KeptReport(Report report, unsigned item_types, std::vector<Note> notes, std::size_t threads,
             Control& control);
  // From to_bytes() of the same version.
  explicit KeptReport(std::string_view bytes);
  KeptReport(const KeptReport&) = delete;
  KeptReport& operator=(const KeptReport&) = delete;

  const Report& report() const { return report_; }
  const std::vector<Note>& notes() const { return notes_; }
  std::size_t size() const { return size_; }
  const std::vector<Column>& columns() const { return columns_; }
  Type type_of(const Column& column) const;
  // Those of the rows, in the order of items. Empty if the items are integers.
  const std::vector<std::string>& names() const { return names_; }
  const std::vector<std::string>& names_of(const Column& column) const {
    return column.field == Column::Field::kGroup ? group_names_ : names_;
  }
  bool has_names() const { return has_names_; }
  // Whether some items came as numbers, even if they are names here.
  bool had_numbers() const { return had_numbers_; }

  // The first and the second item of each row, as their columns have them.
  std::span<const std::int64_t> firsts() const { return {firsts_, size_}; }
  std::span<const std::int64_t> seconds() const { return {seconds_, size_}; }
  // Null without groups.
  const Group* group_of(std::size_t row) const;
  // Fills `cells` with values of the column's type, for `count` rows from `first` on.
  void copy(const Column& column, std::size_t first, std::size_t count, void* cells) const;
  // The same for all rows and columns, on the run's number of threads. Each column has eight bytes
  // for each row and for one more, whatever its type, and follows the one before it.
  Region copy_all() const;
  // All of any column but those of text. Throws UsageError if there is none of that name.
  void copy_as_reals(std::string_view name, std::span<double> cells) const;

  // As -o does, and with the name of a format as --format does.
  void write(const std::string& path, const std::optional<std::string>& format,
             Control& control) const;

  std::string to_bytes() const;

 private:
  // All but the arrays, and what follows from the rest.
  template <class Flat, class Self>
  static void transfer_facts(Flat& flat, Self& self);
  void make_room();
  // These let the report's answer read from this.
  void serve_groups();
  void serve_rows();
  void keep_figures(const Row& row, std::size_t index);
  bool keep_with_numbers(Control& control);
  void keep_with_names(Control& control);
  void copy(const Column& column, std::size_t first, std::size_t count, void* cells,
            const BulkMeasures& bulk) const;
  void copy_measure(const Column& column, std::size_t first, std::span<double> cells,
                    const BulkMeasures& bulk) const;
  Row figures_at(std::size_t index) const;
  void visit_rows(const RowVisitor& visit) const;

  Report report_;
  std::vector<Note> notes_;
  std::size_t size_ = 0;
  std::size_t threads_ = 1;
  std::vector<Column> columns_;
  bool had_numbers_ = false;
  bool has_names_ = false;
  std::vector<std::string> names_;
  std::vector<std::string> group_names_;
  std::vector<Group> groups_;
  bool has_whole_counts_ = true;

  // Those that the question has no use for are null.
  Region arrays_;
  std::size_t array_bytes_ = 0;
  std::int64_t* firsts_ = nullptr;
  std::int64_t* seconds_ = nullptr;
  double* lowers_ = nullptr;
  double* uppers_ = nullptr;
  double* values_ = nullptr;
  double* qs_ = nullptr;
  std::array<double*, 2> lower_totals_{};  // of the first and the second item
  std::array<double*, 2> upper_totals_{};
  bool* certain_ = nullptr;
};

}  // namespace crop::internal
