// Matrix files for tests, and a plain reading of a product source.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include "base/file.hpp"
#include "matrix/open_product.hpp"
#include "support/baskets.hpp"
#include "support/files.hpp"

namespace crop::internal {

using Matrix = std::map<std::pair<std::uint64_t, std::uint64_t>, double>;

// `text` is all but the first two words of the banner.
inline File matrix_file(const std::string& text) {
  return file_of("%%MatrixMarket matrix " + text);
}

struct Reading {
  Matrix product;  // without zeros
  std::size_t baskets = 0;
  std::size_t largest_basket = 0;
  Fetched::Status last_status = Fetched::Status::kEnd;
};

inline void add_outer_products(const BasketWriter& writer, const Dictionary& dictionary,
                               Reading& reading) {
  std::vector<Basket> baskets;
  append_baskets(writer, dictionary, baskets);
  const double* weights = writer.weights() + 1;
  for (const Basket& basket : baskets) {
    std::vector<std::uint64_t> indices;
    for (const std::string& item : basket) indices.push_back(matrix_index(std::stoull(item)));
    const auto height = static_cast<std::size_t>(std::ranges::count_if(basket, is_row_item));
    EXPECT_TRUE(std::ranges::is_partitioned(basket, is_row_item));
    EXPECT_TRUE(height > 0 && height < basket.size());
    EXPECT_EQ(std::count(weights, weights + basket.size(), 0.0), 0);
    for (std::size_t row = 0; row < height; ++row) {
      for (std::size_t column = height; column < basket.size(); ++column) {
        reading.product[{indices[row], indices[column]}] += weights[row] * weights[column];
      }
    }
    weights += basket.size() + 1;
    reading.largest_basket = std::max(reading.largest_basket, basket.size());
  }
  reading.baskets += baskets.size();
}

// One pass, on three threads as the engine would make it.
inline Reading read_product(ProductSource& source) {
  ThreadPool pool(3);
  Dictionary dictionary({});
  std::mutex fetching;
  std::mutex adding;
  Reading reading;
  source.prepare(pool);
  pool.run([&](std::size_t /*thread*/) {
    BasketWriter writer(dictionary, 1 << 16, {.has_weights = true, .has_values = true});
    const auto reader = source.make_reader();
    for (;;) {
      std::unique_lock lock(fetching);
      const Fetched fetched = reader->fetch({.bytes = 4 * kKiB});
      reading.last_status = fetched.status;
      if (fetched.status != Fetched::Status::kChunk) return;
      lock.unlock();
      writer.begin_chunk(fetched.words);
      reader->parse(writer);
      EXPECT_LE(writer.words().size(), fetched.words);
      const std::lock_guard add(adding);
      add_outer_products(writer, dictionary, reading);
    }
  });
  std::erase_if(reading.product, [](const auto& entry) { return entry.second == 0; });
  return reading;
}

}  // namespace crop::internal
