// What stands between a cell and an item in every layout: missing values, --names and
// --fold-case.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_set>

#include "input/findings.hpp"
#include "input/rows/item_names.hpp"
#include "input/rows/missing.hpp"
#include "input/text/prose_words.hpp"

namespace crop::internal {

// One for each chunk. A `place` is that of the row, for messages.
class ItemScreen {
 public:
  // `names` may be null.
  ItemScreen(const MissingValues& missing, const ItemNames* names, bool folds_case,
             ChunkFindings& findings)
      : missing_(missing), names_(names), folds_case_(folds_case), findings_(findings) {}

  bool renames() const { return names_ != nullptr || folds_case_; }

  // The cell, or empty if it is missing.
  std::string_view present(std::string_view cell, std::size_t place) {
    const MissingValues::Verdict verdict = missing_.judge(cell);
    if (verdict == MissingValues::Verdict::kValue) return cell;
    const bool is_missing = verdict == MissingValues::Verdict::kMissing;
    findings_.add(is_missing ? Oddity::kMissing : Oddity::kDoubtful, place, cell);
    return is_missing ? std::string_view() : cell;
  }

  // The item's name, or else the item. What is not `item` itself lasts as long as the screen, and
  // is fit for BasketWriter::look_up().
  std::string_view named(std::string_view item, std::size_t place) {
    if (names_ != nullptr && !item.empty()) {
      const std::string_view name = names_->find(item);
      findings_.add(name.empty() ? Oddity::kUnnamed : Oddity::kNamed, place, item);
      if (!name.empty()) item = name;
    }
    if (!folds_case_) return item;
    fold_case(item, folded_);
    if (folded_ == item) return item;
    const auto kept = kept_.insert(folded_.append(BasketWriter::kItemOverrun, '\0')).first;
    return {kept->data(), kept->size() - BasketWriter::kItemOverrun};
  }

  std::string_view item_of(std::string_view cell, std::size_t place) {
    return named(present(cell, place), place);
  }

  ChunkFindings& findings() { return findings_; }

 private:
  const MissingValues& missing_;
  const ItemNames* names_;
  bool folds_case_;
  ChunkFindings& findings_;
  std::string folded_;
  std::unordered_set<std::string> kept_;
};

}  // namespace crop::internal
