#include <gmock/gmock.h>

#include <cmath>

#include "base/error.hpp"
#include "matrix/products.hpp"

namespace crop::internal {
namespace {

using testing::HasSubstr;

Matrix square(const std::string& text) {
  const File file = matrix_file(text);
  return read_product(*open_product(path_of(file), path_of(file), test_resources(), 100)).product;
}

// The weight of a 1 x 1 matrix with these entries.
double weight_of(const std::string& field, const std::vector<std::string>& values) {
  std::string text = fmt::format("coordinate {} general\n1 1 {}\n", field, values.size());
  for (const std::string& value : values) text += "1 1 " + value + "\n";
  const File a = matrix_file(text);
  const File one = matrix_file("coordinate pattern general\n1 1 1\n1 1\n");
  return read_product(*open_product(path_of(a), path_of(one), test_resources(), 2)).product[{1, 1}];
}

std::string error_of(const File& file) {
  try {
    read_product(*open_product(path_of(file), path_of(file), test_resources(512 * kKiB), 100));
  } catch (const Error& error) {
    const std::string message = error.what();
    return message.starts_with(path_of(file)) ? message.substr(path_of(file).size()) : "no file";
  }
  return "no error";
}

Matrix dense(const std::vector<std::vector<double>>& rows) {
  Matrix matrix;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t column = 0; column < rows[row].size(); ++column) {
      if (rows[row][column] != 0) matrix[{row + 1, column + 1}] = rows[row][column];
    }
  }
  return matrix;
}

TEST(Format, SymmetryMirrorsAllButTheDiagonal) {
  for (const char* text : {"coordinate integer symmetric\n2 2 2\n1 1 2\n2 1 3",
                           "coordinate real hermitian\n2 2 2\n1 1 2\n1 2 3\n",
                           "array integer symmetric\n2 2\n2\n3\n0\n"}) {
    EXPECT_EQ(square(text), dense({{13, 6}, {6, 9}})) << text;
  }
}

TEST(Format, SkewSymmetryNegatesTheMirror) {
  for (const char* text : {"array integer skew-symmetric\n3 3\n2\n3\n5",
                           "coordinate real skew-symmetric\n3 3 4\n3 2 5\n2 1 2\n2 2 0\n3 1 3\n"}) {
    EXPECT_EQ(square(text), dense({{-13, -15, 10}, {-15, -29, -6}, {10, -6, -34}})) << text;
  }
  const File file = matrix_file("coordinate pattern skew-symmetric\n2 2 1\n2 1\n");
  EXPECT_EQ(read_product(*open_product(path_of(file), {}, test_resources(), 9)).product,
            dense({{1, 0}, {0, 1}}));
}

TEST(Format, ArraysGoDownTheColumns) {
  const File a = matrix_file("array real general\n2 3\n1\n2\n\n3\n% note\n0\n5\n6\n");
  const File b = matrix_file("array integer general\n3 2\n1\n0\n1\n0\n1\n2\n");
  const auto source = open_product(path_of(a), path_of(b), test_resources(), 9);
  EXPECT_EQ(read_product(*source).product, dense({{6, 13}, {8, 12}}));
  EXPECT_EQ(source->shape().rows, 2);
  EXPECT_EQ(source->shape().columns, 2);
  EXPECT_FALSE(source->shape().integer);
  EXPECT_THAT(source->description(), HasSubstr("(2 x 3, real general array) times /"));
}

TEST(Format, IsLenientAboutLayout) {
  File file = File::temporary();
  file.write(
      "\xEF\xBB\xBF\r\n%matrixmarket MATRIX Coordinate  INTEGER\tGeneral \r\n%\r\n\r\n 2 2  3\r\n"
      "\t1\t+1\t2 \r\n\r\n% note\r\n2.0 02 3.000000e+00 % note\r\n1 2 0");
  EXPECT_EQ(read_product(*open_product(path_of(file), {}, test_resources(), 9)).product,
            dense({{4, 0}, {0, 9}}));
  EXPECT_EQ(square("coordinate real general\n0 0 0\n"), Matrix());
}

TEST(Format, ReadsNumbersAsProgramsWriteThem) {
  const std::vector<std::pair<std::string, double>> reals{
      {".25", 0.25}, {"+4", 4},           {"2.5D+01", 25},  {"-1.5d0", -1.5},   {"5.", 5},
      {"1E3", 1000}, {"0.5-101", 5e-102}, {"-0.0e-999", 0}, {"5e-324", 5e-324}, {"0.1", 0.1}};
  for (const auto& [text, value] : reals) EXPECT_EQ(weight_of("real", {text}), value) << text;
  for (std::int64_t value = 7; value < (std::int64_t{1} << 53);
       value = value * 10 + value % 7 + 1) {
    EXPECT_EQ(weight_of("integer", {std::to_string(value)}), value);
    EXPECT_EQ(weight_of("integer", {std::to_string(-value)}), -value);
  }
}

TEST(Format, RepeatsAddUpWithOneRounding) {
  EXPECT_EQ(weight_of("integer", {"2", "5"}), 7);
  EXPECT_EQ(weight_of("pattern", {"", "", ""}), 3);
  EXPECT_EQ(weight_of("integer", {"9007199254740993", "-9007199254740992"}), 1);
  EXPECT_EQ(weight_of("integer", {"9223372036854775807", "9223372036854775807", "2"}), 0x1p64);
  EXPECT_EQ(weight_of("real", {"1e300", "1e-300", "1", "-1e300", "-1"}), 1e-300);
  EXPECT_EQ(weight_of("real", {"9007199254740992", "1"}), 0x1p53);
  EXPECT_EQ(weight_of("real", {"9007199254740992", "1", "1e-100"}), 0x1p53 + 2);
  EXPECT_EQ(weight_of("real", {"9007199254740992", "1", "-1e-100"}), 0x1p53);
  EXPECT_EQ(weight_of("real", {"2.5", "-2.5"}), 0);
}

TEST(Format, WarnsOfBothTriangles) {
  const File file = matrix_file("coordinate pattern symmetric\n2 2 2\n2 1\n1 2\n");
  const auto source = open_product(path_of(file), {}, test_resources(), 9);
  read_product(*source);
  const std::vector<Note> notes = source->take_notes();
  ASSERT_EQ(notes.size(), 1);
  EXPECT_THAT(notes[0].text, HasSubstr(":4: entries on both sides"));
}

TEST(Format, ErrorsNameLineAndCause) {
  const std::string real = "coordinate real general\n2 2 2\n1 1 1\n";
  const std::string integer = "coordinate integer general\n2 2 1\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"coordinate complex general\n", ":1: the banner's field is 'complex'"},
      {"coordinate real\n", ":1: the banner's symmetry is missing"},
      {"array pattern general\n", ":1: an array lists values"},
      {"coordinate real general\n% note\n", ":2: the file ends before its size line"},
      {"coordinate real general\n2 2\n", ":2: expected the size line"},
      {"coordinate real general\n-2 2 1\n", ":2: expected the size line"},
      {"coordinate real symmetric\n2 3 0\n", ":2: the matrix is real symmetric, so it must be"},
      {"coordinate real general\n2 3 0\n", ": the shapes do not match"},
      {"coordinate real general\n281474976710657 1 0\n", ":2: '281474976710657' rows are more"},
      {"array real general\n4294967296 4294967296\n", ":2: '18446744073709551616' entries are"},
      {"coordinate real general\n2 2 999999999999999\n", ":2: the file ends after 0 of the"},
      {real, ":3: the file ends after 1 of the 2 entries"},
      {real + "1 2 1\n\n2 2 1\n", ":6: more entries than the 2"},
      {real + "3 1 1\n", ":4: row 3 is out of range"},
      {real + "1 0 1\n", ":4: column 0 is out of range"},
      {real + "1 -1 1\n", ":4: column -1 is out of range"},
      {real + "1 2\n2 2 2\n", ":4: the entry has no value"},
      {real + "1 2 3 4\n", ":4: '4' follows the entry"},
      {real + "1 2 NaN\n", ":4: the value 'NaN' is not a number"},
      {real + "1 2 1,5\n", ":4: the value '1,5' is not a number"},
      {real + "1 2 1-5\n", ":4: the value '1-5' is not a number"},
      {real + "1 2 +\n", ":4: the value '+' is not a number"},
      {real + "1 2 \x1B[m\n", ":4: the value ' [m' is not a number"},
      {real + "1 2 -inf\n", ":4: the value '-inf' is beyond the range"},
      {real + "1 2 1e309\n", ":4: the value '1e309' is beyond the range"},
      {real + "1 2 1e-400\n", ":4: the value '1e-400' is beyond the range"},
      {"coordinate real general\n2 2 2\n2 1 1e308\n2 1 1e308\n", "no error"},  // has no partner
      {"coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", ": the entries at (1, 1) add up"},
      {integer + "1 1 1.5\n", ":3: the value '1.5' is not an integer"},
      {integer + "1 1 9223372036854775808\n", ":3: the value '9223372036854775808' is beyond"},
      {"coordinate real skew-symmetric\n2 2 1\n1 1 1\n", ":3: a skew-symmetric matrix has only"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_THAT(error_of(matrix_file(text)), testing::StartsWith(error)) << text;
  }
  const File other = File::temporary();
  EXPECT_THAT(error_of(other), HasSubstr(": is empty"));
  other.write("1 2 3\n");
  EXPECT_THAT(error_of(other), HasSubstr(":1: not a Matrix Market file"));
}

TEST(Format, TheFirstFaultIsReported) {
  std::string text = "coordinate pattern general\n9 9 99999\n";
  for (int line = 3; line < 20000; ++line) text += line < 12345 ? "1 1\n" : "1 x\n";
  EXPECT_THAT(error_of(matrix_file(text)), testing::StartsWith(":12345: the column 'x'"));
}

}  // namespace
}  // namespace crop::internal
