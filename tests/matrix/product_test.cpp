#include <cstdlib>
#include <optional>
#include <random>
#include <thread>
#include <tuple>

#include "base/error.hpp"
#include "matrix/products.hpp"

namespace crop::internal {
namespace {

struct Cell {
  std::uint64_t row;
  std::uint64_t column;
  int value;
};
using Cells = std::vector<Cell>;

// Indices are multiples of `stride`. Some coordinates repeat, and some values are zero.
Cells random_cells(std::size_t count, std::uint64_t rows, std::uint64_t columns, bool pattern,
                   std::uint64_t stride = 1) {
  std::mt19937_64 random(count + rows);
  Cells cells(count);
  for (Cell& cell : cells) {
    cell = {(random() % rows + 1) * stride, (random() % columns + 1) * stride,
            pattern ? 1 : static_cast<int>(random() % 9) - 4};
  }
  return cells;
}

Cells transposed(Cells cells) {
  for (Cell& cell : cells) std::swap(cell.row, cell.column);
  return cells;
}

// Within a column the rows stay jumbled.
Cells by_column(Cells cells) {
  std::ranges::stable_sort(cells, {}, &Cell::column);
  return cells;
}

Cells by_row(const Cells& cells) { return transposed(by_column(transposed(cells))); }

std::string text_of(const Cells& cells, const std::string& field, std::uint64_t size = 100'000) {
  std::string text =
      fmt::format("coordinate {0} general\n{1} {1} {2}\n", field, size, cells.size());
  for (const auto& [row, column, value] : cells) {
    text += std::to_string(row) + " " + std::to_string(column);
    text += field == "pattern" ? "\n" : " " + std::to_string(value) + "\n";
  }
  return text;
}

Matrix plain_product(const Cells& a, const Cells& b) {
  std::map<std::uint64_t, Cells> rows_of_b;
  for (const Cell& cell : b) rows_of_b[cell.row].push_back(cell);
  Matrix product;
  for (const Cell& left : a) {
    for (const Cell& right : rows_of_b[left.column]) {
      product[{left.row, right.column}] += left.value * right.value;
    }
  }
  std::erase_if(product, [](const auto& entry) { return entry.second == 0; });
  return product;
}

void expect_in_two_passes(ProductSource& source, const Matrix& expected) {
  ASSERT_FALSE(expected.empty());
  EXPECT_TRUE(read_product(source).product == expected);
  EXPECT_EQ(source.progress().bytes, source.progress().total_bytes);
  source.rewind();
  EXPECT_TRUE(read_product(source).product == expected);
}

// While it lasts, making a temporary file fails.
class NoTemporaryFiles {
 public:
  NoTemporaryFiles() {
    if (const char* folder = std::getenv("TMPDIR")) before_ = folder;
    setenv("TMPDIR", "/dev/null", 1);
  }
  ~NoTemporaryFiles() { setenv("TMPDIR", before_.c_str(), 1); }

 private:
  std::string before_;
};

// With 32 KiB, sorting takes several levels of merging.
class AnyOrder : public testing::TestWithParam<std::tuple<std::string, std::size_t>> {};

TEST_P(AnyOrder, EqualsAPlainProduct) {
  const auto& [field, memory] = GetParam();
  const Cells a = random_cells(9000, 60, 5000, field == "pattern");
  const Cells b = random_cells(7000, 5000, 50, field == "pattern");
  const auto resources = test_resources(memory);
  for (const bool ordered : {false, true}) {
    const File a_file = matrix_file(text_of(ordered ? by_column(a) : a, field));
    const File b_file = matrix_file(text_of(ordered ? by_row(b) : b, field));
    const std::string path = path_of(a_file);
    expect_in_two_passes(*open_product(path, path_of(b_file), resources, 99), plain_product(a, b));
    expect_in_two_passes(*open_product(path, {}, resources, 99), plain_product(a, transposed(a)));
    expect_in_two_passes(*open_product(path, path, resources, 99), plain_product(a, a));
  }
}

INSTANTIATE_TEST_SUITE_P(Product, AnyOrder,
                         testing::Values(std::tuple("pattern", 32 * kKiB),
                                         std::tuple("pattern", 64 * kMiB),
                                         std::tuple("integer", 32 * kKiB),
                                         std::tuple("real", 512 * kKiB)));

TEST(Product, IndicesMayBeHuge) {
  constexpr std::uint64_t kLargest = std::uint64_t{1} << 48;
  const Cells a = random_cells(5000, 32, 2048, false, kLargest / 2048);
  const File file = matrix_file(text_of(a, "integer", kLargest));
  expect_in_two_passes(*open_product(path_of(file), {}, test_resources(64 * kKiB), 99),
                       plain_product(a, transposed(a)));
}

TEST(Product, OrderedFilesNeedNoTemporaryFile) {
  const Cells a = by_column(random_cells(20000, 30, 20000, false));
  const File a_file = matrix_file(text_of(a, "integer"));
  const File b_file = matrix_file(text_of(transposed(a), "integer"));
  const auto resources = test_resources(64 * kKiB);
  const NoTemporaryFiles guard;
  expect_in_two_passes(*open_product(path_of(a_file), path_of(b_file), resources, 99),
                       plain_product(a, transposed(a)));
  EXPECT_THROW(read_product(*open_product(path_of(b_file), {}, resources, 99)), Error);
}

TEST(Product, OneLateEntryOutOfOrderIsFound) {
  Cells a = by_column(random_cells(9000, 30, 5000, true));
  a.push_back(a.front());
  const File file = matrix_file(text_of(a, "pattern"));
  expect_in_two_passes(*open_product(path_of(file), {}, test_resources(64 * kKiB), 99),
                       plain_product(a, transposed(a)));
}

TEST(Product, VectorsBeyondMemoryComeAsTiles) {
  Cells tall = by_column(random_cells(900, 300, 2, false));  // a reader holds 51 terms
  const Cells wide = random_cells(200, 2, 80, false);
  for (const std::size_t max_basket : {2, 7, 64}) {
    const File a_file = matrix_file(text_of(tall, "integer"));
    const File b_file = matrix_file(text_of(wide, "integer"));
    const Reading reading = read_product(
        *open_product(path_of(a_file), path_of(b_file), test_resources(32 * kKiB), max_basket));
    EXPECT_TRUE(reading.product == plain_product(tall, wide));
    EXPECT_EQ(reading.largest_basket, max_basket);
    tall = by_column(by_row(tall));  // now in full order, so that it streams
  }
}

TEST(Product, APipeIsStoredAndCanBeRewound) {
  const Cells a = random_cells(9000, 900, 900, false);
  Pipe pipe;
  const std::jthread writer([&] {
    const File in = std::move(pipe.in);
    in.write("%%MatrixMarket matrix " + text_of(a, "integer"));
  });
  const std::string path = path_of(pipe.out);
  const auto source = open_product(path, path, test_resources(64 * kKiB), 99);
  EXPECT_FALSE(source->is_stored());
  expect_in_two_passes(*source, plain_product(a, a));
}

TEST(Product, TheDoorbellPausesOrEndsAStalledPipe) {
  for (const Doorbell::Reason reason : {Doorbell::kChildEnded, Doorbell::kStop}) {
    Doorbell doorbell;
    SourceResources resources = test_resources();
    resources.doorbell = &doorbell;
    Pipe pipe;
    pipe.in.write("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 3\n2 2");
    const auto source = open_product(path_of(pipe.out), {}, resources, 99);
    const std::jthread ringer([&] {
      while (source->progress().bytes == 0) std::this_thread::yield();
      doorbell.ring(reason);
    });
    const Reading first = read_product(*source);
    EXPECT_EQ(first.last_status, Fetched::Status::kInterrupted);
    if (reason == Doorbell::kStop) {
      EXPECT_EQ(first.product, (Matrix{{{1, 1}, 9}}));
      continue;
    }
    EXPECT_EQ(first.baskets, 0);
    doorbell.answer();
    pipe.in.write(" 5\n");
    pipe.in = File();
    EXPECT_EQ(read_product(*source).product, (Matrix{{{1, 1}, 9}, {{2, 2}, 25}}));
  }
}

TEST(Product, AChangedFileIsAnError) {
  const File file = matrix_file("coordinate pattern general\n1 1 1\n1 1\n");
  const auto source = open_product(path_of(file), {}, test_resources(), 99);
  read_product(*source);
  file.write("\n");
  EXPECT_THROW(source->rewind(), Error);
}

}  // namespace
}  // namespace crop::internal
