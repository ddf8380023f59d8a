// Everything that a report shows.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "answer/answer.hpp"
#include "answer/question.hpp"
#include "report/setting.hpp"

namespace crop::internal {

enum class ReportFormat { kTable, kTsv, kCsv, kJson, kHtml, kMatrixMarket, kWorkbook, kParquet };

// The --item and --exclude that a sketch was saved with.
struct SketchFilter {
  std::vector<std::string> items;
  std::vector<std::string> excluded;

  bool empty() const { return items.empty() && excluded.empty(); }
};

struct Report {
  Question question;
  Answer answer;
  std::vector<Measure> measures;    // to show beside the counts
  bool has_estimate = false;        // Row::value is a Count-Sketch estimate
  bool has_own_population = false;  // by --population

  std::string source;         // what was read, in a few words
  std::uint64_t baskets = 0;  // outer products, for a product
  std::uint64_t pairs_seen = 0;
  std::uint64_t passes = 1;
  bool complete = true;
  std::optional<std::vector<std::uint64_t>> worker_pairs;
  SketchFilter sketch_filter;
  std::optional<std::uint64_t> skipped;  // rows, under --skip-bad
  std::optional<std::string> time;       // of a live report, in ISO 8601; empty if unknown
  std::vector<Setting> settings;         // for the formats that a person reads
  std::vector<std::string> paths;        // those that `source` may name

  // For a product.
  std::uint64_t rows = 0;
  std::uint64_t columns = 0;
  bool integer = false;

  // Asked now and then, with the number of rows written so far. False cuts the report short.
  std::function<bool(std::uint64_t rows)> goes_on = [](std::uint64_t) { return true; };

  // Bounds the count, or magnitude, of any pair at all.
  double heaviest_possible() const {
    if (question.kind.weighted) return kInfinity;
    return question.population;
  }
};

}  // namespace crop::internal
