// crop pairs and crop multiply as functions, for the library and for Python. The options are the
// command's own words, so each has one definition and one default. Nothing here prints, forks or
// handles a signal.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "embed/control.hpp"
#include "embed/kept_report.hpp"
#include "embed/memory_product.hpp"
#include "input/arrow/table_feed.hpp"
#include "input/input_options.hpp"
#include "options/flags.hpp"

namespace crop::internal {

using SharedReport = std::shared_ptr<const KeptReport>;

// One of the first three.
struct CallInput {
  std::vector<std::string> paths = {};
  std::shared_ptr<TableFeed> table = {};
  std::vector<SparseVectors> matrices = {};  // the columns of A, and perhaps the rows of B
  TableOpener open_parquet = {};
};

struct Call {
  Subcommand subcommand = Subcommand::kPairs;  // or kMultiply
  std::vector<std::string> options;
  CallInput input;
  // For --every. It runs on the caller's thread.
  std::function<void(SharedReport)> on_report = {};
};

// Call it within control.supervise(). Throws UsageError, Error or Stopped.
SharedReport run_call(const Call& call, Control& control);

// The parts of that, which a sketch needs too.

Flags flags_of(Subcommand subcommand, const std::vector<std::string>& options);

// Opens the input of crop pairs, and learns what its items were made of.
class CallSource {
 public:
  CallSource(Flags flags, const CallInput& input, const SourceResources& resources);

  BasketSource& source() { return *source_; }
  // Bits of TableFeed::ItemType.
  unsigned item_types() const;

 private:
  std::vector<std::shared_ptr<TableFeed>> tables_;
  bool has_text_files_ = false;
  std::unique_ptr<BasketSource> source_;
};

// The notes gain what the command would say of the rows.
SharedReport keep_outcome(const Outcome& outcome, const Flags& flags, const Settings& settings,
                          Report report, unsigned item_types, std::vector<Note> notes,
                          Control& control);

}  // namespace crop::internal
