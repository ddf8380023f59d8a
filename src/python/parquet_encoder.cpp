#include "python/parquet_encoder.hpp"

#include "base/error.hpp"
#include "base/region.hpp"
#include "python/strings.hpp"
#include "report/parquet_writer.hpp"

namespace crop::internal {
namespace {

namespace nb = nanobind;

// Runs code that is given the Python module. It may be on any thread.
template <class Code>
auto with_parquet_output(const Code& code) {
  const nb::gil_scoped_acquire held;
  try {
    return code(nb::module_::import_("crop._parquet_output"));
  } catch (const nb::python_error& error) {
    throw Error("Parquet cannot be written: " + bytes_of(nb::str(error.value())));
  }
}

class ParquetEncoder final : public Encoder {
 public:
  explicit ParquetEncoder(const std::vector<ParquetColumn>& columns) {
    with_parquet_output([&](const nb::module_& module) {
      nb::dict types;
      for (const ParquetColumn& column : columns) types[str_of(column.name)] = str_of(column.type);
      encoder_ = module.attr("Encoder")(types);
    });
  }

  ~ParquetEncoder() override {
    const nb::gil_scoped_acquire held;
    encoder_.reset();
  }

  void encode(std::string_view text, bool is_last, const Sink& sink) override {
    constexpr std::size_t kRowGroupText = 2 * kMiB;
    rows_ += text;
    if (rows_.size() < kRowGroupText && !is_last) return;
    sink(with_parquet_output([&](const nb::module_& /*module*/) {
      return bytes_of(encoder_.attr("encode")(nb::bytes(rows_.data(), rows_.size()), is_last));
    }));
    rows_.clear();
  }

 private:
  nb::object encoder_;
  std::string rows_;
};

bool has_pyarrow() {
  return with_parquet_output(
      [](const nb::module_& module) { return nb::cast<bool>(module.attr("has_pyarrow")()); });
}

std::unique_ptr<Encoder> make_parquet_encoder(const std::vector<ParquetColumn>& columns) {
  return std::make_unique<ParquetEncoder>(columns);
}

}  // namespace

void offer_parquet_output() { set_parquet_host({has_pyarrow, make_parquet_encoder}); }

}  // namespace crop::internal
