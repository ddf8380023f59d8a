#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <deque>

#include "base/error.hpp"
#include "input/bytes/encoding.hpp"
#include "matrix/open_product.hpp"
#include "matrix/operand.hpp"
#include "matrix/outer_products.hpp"

namespace crop::internal {
namespace {

std::string describe(const MatrixFile& file) {
  if (!file.has_header()) return file.file().name();
  const MatrixHeader& header = file.header();
  std::string traits = fmt::format("{} x {}, {}", header.rows, header.columns, header.kind);
  for (const std::string& wrapping : file.wrappings()) traits += ", " + wrapping;
  return fmt::format("{} ({})", file.file().name(), traits);
}

class MatrixProduct final : public ProductSource {
 public:
  MatrixProduct(const std::string& a_path, const std::optional<std::string>& b_path,
                SourceResources resources, std::size_t max_basket, const ProductOptions& options)
      : doorbell_(resources.doorbell),
        tiling_(max_basket),
        by_transpose_(!b_path),
        is_scaled_(options.cosine) {
    if (b_path && name_same_file(a_path, *b_path)) {
      operands_.emplace_back(a_path, Operand::Role::kBoth, resources, notes_, options);
      return;
    }
    if (b_path) resources.memory /= 2;
    operands_.emplace_back(a_path, Operand::Role::kLeft, resources, notes_, options);
    if (b_path) operands_.emplace_back(*b_path, Operand::Role::kRight, resources, notes_, options);
  }

  void prepare(ThreadPool& pool) override {
    if (is_loaded_ || was_stopped_) return;
    for (Operand& operand : operands_) {
      const bool has_header = read_headers(operand);
      if (has_header && operand.load(pool)) continue;
      was_stopped_ = (rings() & Doorbell::kStop) != 0;
      if (!was_stopped_ || !has_header || &operand != &operands_.back()) return;
      operand.stop_loading(pool);
    }
    begin_pass();
    is_loaded_ = true;
  }

  std::unique_ptr<ChunkReader> make_reader() override { return std::make_unique<Reader>(*this); }

  bool is_stored() const override { return a().file().is_stored() && b().file().is_stored(); }
  bool can_rewind() const override { return true; }
  bool has_integer_weights() const override { return shape().integer; }

  void rewind() override {
    if (!is_loaded_) return;
    for (Operand& operand : operands_) operand.rewind();
    begin_pass();
  }

  ReadProgress progress() const override {
    std::uint64_t read = 0;
    std::uint64_t total = 0;
    for (const Operand& operand : operands_) {
      const ReadProgress progress = operand.file().file().progress();
      read += progress.bytes;
      total += progress.total_bytes.value_or(progress.bytes);
    }
    // Sorted entries have lost their place in the file, so a pass goes by its share of the vectors.
    if (is_loaded_) return {static_cast<std::uint64_t>(share_done_ * total), total};
    return {read, is_stored() ? std::optional(total) : std::nullopt};
  }

  std::string description() const override {
    const char* same = by_transpose_ ? "its transpose" : "itself";
    return fmt::format("{} times {}{}", describe(a()), operands_.size() == 1 ? same : describe(b()),
                       is_scaled_ ? ", as cosines" : "");
  }

  std::vector<Note> take_notes() override { return notes_.take(); }

  std::uint64_t outer_products() const override { return tiling_.products(); }

  ProductShape shape() const override {
    return {
        a().header().rows, by_transpose_ ? a().header().rows : b().header().columns,
        !is_scaled_ && a().header().field != Field::kReal && b().header().field != Field::kReal};
  }

 private:
  class Reader final : public ChunkReader {
   public:
    explicit Reader(MatrixProduct& product) : product_(product) {}

    Fetched fetch(const ChunkRequest& request) override {
      const Fetched::Status status = product_.fill(batch_, request);
      return {status, batch_.tile_count() + batch_.term_count(), batch_.tile_count()};
    }

    void parse(BasketWriter& writer) override {
      batch_.write(writer);
      // A fetch needs parsed entries to find where vectors end, and has the source to itself.
      for (Operand& operand : product_.operands_) operand.parse_ahead();
    }

   private:
    MatrixProduct& product_;
    TileBatch batch_;
  };

  const MatrixFile& a() const { return operands_.front().file(); }
  const MatrixFile& b() const { return operands_.back().file(); }
  unsigned rings() const { return doorbell_ != nullptr ? doorbell_->pending() : 0; }

  // A pipe is left alone until its turn, as its writer may be busy with the other one.
  bool read_headers(Operand& in_turn) {
    for (Operand& operand : operands_) {
      const bool is_due = &operand == &in_turn || operand.file().file().is_stored();
      if (is_due && !operand.file().read_header()) return false;
    }
    if (!by_transpose_ && a().has_header() && b().has_header()) check_shapes();
    return true;
  }

  void check_shapes() const {
    const MatrixHeader& left = a().header();
    const MatrixHeader& right = b().header();
    if (left.columns == right.rows) return;
    throw Error(fmt::format(
        "{}: the shapes do not match: it is {} x {}, so it cannot multiply {}, which is {} x {} "
        "({} columns against {} rows)",
        a().file().name(), left.rows, left.columns, b().file().name(), right.rows, right.columns,
        left.columns, right.rows));
  }

  void begin_pass() {
    Operand& left = operands_.front();
    VectorReader* rows = operands_.size() > 1 ? &operands_.back().vectors() : left.second_vectors();
    const bool rows_are_negated =
        rows == nullptr && !by_transpose_ && a().header().symmetry == Symmetry::kSkewSymmetric;
    products_.emplace(left.vectors(), rows, rows_are_negated ? -1.0 : 1.0, tiling_);
    share_done_ = 0;
  }

  Fetched::Status fill(TileBatch& batch, const ChunkRequest& request) {
    using Status = Fetched::Status;
    batch.clear();
    const Status end = was_stopped_ && rings() != 0 ? Status::kInterrupted : Status::kEnd;
    if (!is_loaded_) return was_stopped_ ? end : Status::kInterrupted;
    const std::size_t enough_terms = request.bytes / sizeof(Term);
    bool has_more = true;
    // What was loaded before a stop is all given out, or the report would have nothing.
    while (has_more && (was_stopped_ || rings() == 0) && batch.term_count() <= enough_terms &&
           batch.tile_count() < request.max_baskets) {
      has_more = products_->step(batch);
    }
    share_done_ = has_more ? static_cast<double>(products_->vector()) /
                                 static_cast<double>(a().header().columns + 1)
                           : 1;
    if (batch.tile_count() > 0) return Status::kChunk;
    if (has_more) return Status::kInterrupted;
    // The product may end before a file does.
    for (const Operand& operand : operands_) operand.file().file().check_unchanged();
    return end;
  }

  const Doorbell* doorbell_;
  Tiling tiling_;
  bool by_transpose_;
  bool is_scaled_;
  NoteBox notes_;
  std::deque<Operand> operands_;  // A, and B if it is another file
  std::optional<OuterProducts> products_;
  bool was_stopped_ = false;  // while loading
  std::atomic<bool> is_loaded_ = false;
  std::atomic<double> share_done_ = 0;
};

}  // namespace

std::unique_ptr<ProductSource> open_product(const std::string& a_path,
                                            const std::optional<std::string>& b_path,
                                            const SourceResources& resources,
                                            std::size_t max_basket, const ProductOptions& options) {
  if (options.encoding) check_encoding_name(*options.encoding);
  return std::make_unique<MatrixProduct>(a_path, b_path, resources, max_basket, options);
}

}  // namespace crop::internal
