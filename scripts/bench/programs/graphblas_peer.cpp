// The heaviest entries of Xᵀ·X by SuiteSparse:GraphBLAS on all cores, as lines "a b count".
//
//   graphblas_peer pairs FILE K     X has a row for each basket of a FIMI file; a < b
//   graphblas_peer multiply FILE K  X is the transpose of a general pattern Matrix Market file
//
// The time of the product alone goes to standard error.
#include <algorithm>
#include <chrono>
#include <functional>
#include <queue>
#include <tuple>

extern "C" {
#include <GraphBLAS.h>
}

#include "numbers.hpp"

namespace {

void check(GrB_Info status) {
  if (status != GrB_SUCCESS) throw std::runtime_error("status " + std::to_string(status));
}

GrB_Matrix read_matrix(const std::string& path, bool is_fimi) {
  std::vector<GrB_Index> rows;
  std::vector<GrB_Index> columns;
  GrB_Index lines = 0;
  read_lines(path, [&](const std::vector<std::uint32_t>& numbers) {
    if (is_fimi) {
      rows.insert(rows.end(), numbers.size(), lines++);
      columns.insert(columns.end(), numbers.begin(), numbers.end());
    } else if (numbers.size() == 2) {  // the size line has three, and the banner none
      rows.push_back(numbers[1]);
      columns.push_back(numbers[0]);
    }
  });
  if (rows.empty()) throw std::runtime_error(path + " has no entries");
  GrB_Scalar one = nullptr;
  check(GrB_Scalar_new(&one, GrB_UINT32));
  check(GrB_Scalar_setElement_UINT32(one, 1));
  GrB_Matrix matrix = nullptr;
  check(GrB_Matrix_new(&matrix, GrB_UINT32, *std::max_element(rows.begin(), rows.end()) + 1,
                       *std::max_element(columns.begin(), columns.end()) + 1));
  check(GxB_Matrix_build_Scalar(matrix, rows.data(), columns.data(), one, rows.size()));
  return matrix;
}

// Takes the product's own arrays, unsorted, which spares GraphBLAS a sort and a copy.
void print_top(GrB_Matrix product, GrB_Index size, std::size_t top, bool above_diagonal) {
  GrB_Index* starts = nullptr;
  GrB_Index* columns = nullptr;
  void* values = nullptr;
  std::array<GrB_Index, 3> bytes{};
  bool one_value = false;
  bool unsorted = false;
  check(GxB_Matrix_unpack_CSR(product, &starts, &columns, &values, &bytes[0], &bytes[1], &bytes[2],
                              &one_value, &unsorted, nullptr));
  using Entry = std::tuple<std::uint32_t, GrB_Index, GrB_Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> best;
  std::uint32_t to_beat = 0;
  for (GrB_Index row = 0; row < size; ++row) {
    for (GrB_Index at = starts[row]; at < starts[row + 1]; ++at) {
      const std::uint32_t value = static_cast<std::uint32_t*>(values)[one_value ? 0 : at];
      if (value <= to_beat || (above_diagonal && columns[at] <= row)) continue;
      best.emplace(value, row, columns[at]);
      if (best.size() > top) best.pop();
      if (best.size() == top) to_beat = std::get<0>(best.top());
    }
  }
  for (; !best.empty(); best.pop()) {
    const auto [value, row, column] = best.top();
    std::printf("%zu %zu %u\n", std::size_t{row}, std::size_t{column}, value);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const bool pairs = arguments.at(0) == "pairs";
  check(GrB_init(GrB_NONBLOCKING));
  GrB_Matrix matrix = read_matrix(arguments.at(1), pairs);
  GrB_Index size = 0;
  check(GrB_Matrix_ncols(&size, matrix));
  GrB_Matrix product = nullptr;
  check(GrB_Matrix_new(&product, GrB_UINT32, size, size));
  const auto start = std::chrono::steady_clock::now();
  check(GrB_mxm(product, nullptr, nullptr, GxB_PLUS_PAIR_UINT32, matrix, matrix, GrB_DESC_T0));
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  std::fprintf(stderr, "call %.6f s\n", taken.count());
  print_top(product, size, std::stoul(arguments.at(2)), pairs);
} catch (const std::exception& error) {
  std::fprintf(stderr, "graphblas_peer: %s\n", error.what());
  return 1;
}
