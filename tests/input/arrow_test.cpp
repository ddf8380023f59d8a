// Tables that a host feeds in, whose fused paths must give what the same rows in a file do.
#include <gmock/gmock.h>

#include <random>

#include "input/arrow/built_batch.hpp"
#include "input/reading.hpp"

namespace crop::internal {
namespace {

using KeyAndItem = std::array<std::optional<std::int64_t>, 2>;

class RowsFeed final : public TableFeed {
 public:
  RowsFeed(std::vector<KeyAndItem> table, std::size_t batch_rows)
      : rows_(std::move(table)), batch_rows_(batch_rows) {
    can_restart = true;
  }

  void start(const std::vector<std::size_t>& /*wanted*/) override { next_ = 0; }

  std::vector<ArrowBatch> next() override {
    if (next_ == rows_.size()) return {};
    const auto built = std::make_shared<std::array<ColumnBuilder, 2>>();
    auto& [keys, items] = *built;
    for (; next_ < rows_.size() && keys.values() < batch_rows_; ++next_) {
      const auto& [key, item] = rows_[next_];
      key ? keys.add(*key) : keys.add_null();
      item ? items.add(*item) : items.add_null();
    }
    return {{.rows = static_cast<std::int64_t>(keys.values()),
             .fields = {{"key", 0, keys.as_values()}, {"item", 1, items.as_values()}},
             .owner = built}};
  }

 private:
  std::vector<KeyAndItem> rows_;
  std::size_t batch_rows_;
  std::size_t next_ = 0;
};

// Without its location, since a file counts its header as a line.
std::string gist_of(const std::string& message) { return message.substr(message.find(": ") + 1); }

void expect_as_in_a_file(const std::vector<KeyAndItem>& rows, InputOptions options = {}) {
  std::string text = "key,item\n";
  for (const auto& [key, item] : rows) {
    text += (key ? std::to_string(*key) : "") + "," + (item ? std::to_string(*item) : "") + "\n";
  }
  options.basket_columns = {"key"};
  options.item_columns = {"item"};
  const Result expected = read_text(text, options);
  ASSERT_EQ(expected.error, "");
  for (const std::size_t batch_rows : {3, 1000}) {
    options.open_table = [&](const std::string& /*path*/) {
      return std::make_shared<RowsFeed>(rows, batch_rows);
    };
    const Result fed = read_text("", options, 256);
    EXPECT_EQ(fed.error, "");
    EXPECT_EQ(fed.baskets, expected.baskets);
    EXPECT_EQ(gist_of(fed.notes), gist_of(expected.notes));
    EXPECT_EQ(gist_of(fed.warnings), gist_of(expected.warnings));
  }
}

TEST(Arrow, RunsAndScatteredRowsAreTheBasketsOfAFile) {
  std::mt19937_64 dice(1);
  for (const std::int64_t step : {std::int64_t{1}, std::int64_t{-1}, std::int64_t{1} << 40}) {
    std::vector<KeyAndItem> rows;
    for (std::int64_t key = 0; rows.size() < 500; key += dice() % 4 == 0 ? step : 0)
      rows.push_back({key, static_cast<std::int64_t>(dice() % 20) * step});
    expect_as_in_a_file(rows);
    std::ranges::shuffle(rows, dice);
    expect_as_in_a_file(rows);
  }
}

TEST(Arrow, ANullMakesItsRowIncomplete) {
  expect_as_in_a_file({{1, 7}, {1, std::nullopt}, {1, 8}, {2, 7}});
  expect_as_in_a_file({{1, 7}, {std::nullopt, 9}, {1, 8}, {2, 7}});
}

TEST(Arrow, ANumberMayMeanMissing) {
  for (const std::int64_t gap : {0, -1}) {
    const InputOptions options{.missing = {{std::to_string(gap)}}};
    expect_as_in_a_file({{gap, 5}, {gap, 6}, {1, 7}, {1, 8}}, options);
    expect_as_in_a_file({{gap, 5}, {1, 7}, {gap, 6}, {1, 8}}, options);
    expect_as_in_a_file({{1, 7}, {1, gap}, {1, 8}}, options);
  }
}

}  // namespace
}  // namespace crop::internal
