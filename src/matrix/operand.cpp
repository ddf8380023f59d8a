#include "matrix/operand.hpp"

#include "matrix/unit_store.hpp"

namespace crop::internal {
namespace {

// Shares of an operand's memory.
constexpr std::size_t kParsingEighths = 1;
constexpr std::size_t kVectorEighths = 1;
constexpr std::size_t kStoreEighths = 6;

SourceResources for_parsing(SourceResources resources) {
  resources.memory = resources.memory / 8 * kParsingEighths;
  return resources;
}

class OrderedFile final : public EntrySource {
 public:
  explicit OrderedFile(MatrixFile& file) : file_(file) {}

  std::span<const Entry> next() override { return file_.next().value(); }
  void rewind() override { file_.rewind(); }

 private:
  MatrixFile& file_;
};

}  // namespace

bool Operand::OrderCheck::still_holds(std::span<const Entry> entries, std::size_t sortable) {
  for (const Entry& entry : entries) {
    const bool goes_on = entry.vector == last_.vector;
    length_ = goes_on ? length_ + 1 : 1;
    is_jumbled_ = goes_on && (is_jumbled_ || entry.position < last_.position);
    if (entry.vector < last_.vector || (is_jumbled_ && length_ > sortable)) return false;
    last_ = entry;
  }
  return true;
}

Operand::Operand(const std::string& path, Role role, const SourceResources& resources,
                 NoteBox& notes, const ProductOptions& options)
    : role_(role),
      is_scaled_(options.cosine),
      order_(role == Role::kRight ? Vectors::kRows : Vectors::kColumns),
      resources_(resources),
      file_(path, order_, for_parsing(resources), notes, options.encoding) {}

bool Operand::needs_rows_too() const {
  return role_ == Role::kBoth && file_.header().symmetry == Symmetry::kGeneral;
}

std::size_t Operand::memory_for(std::size_t eighths) const {
  return resources_.memory / 8 * eighths / (needs_rows_too() ? 2 : 1);
}

bool Operand::load(ThreadPool& pool) {
  if (vectors_) return true;
  const bool is_stored = file_.file().is_stored();
  const bool may_stream = is_stored && file_.header().symmetry == Symmetry::kGeneral &&
                          role_ != Role::kBoth && !is_scaled_;
  if (!may_stream && !store_) begin_storing();
  const std::size_t sortable = VectorReader::sortable(memory_for(kVectorEighths));
  for (;;) {
    // A pipe interrupts itself, once it has given the lines that it holds.
    if (is_stored && resources_.doorbell != nullptr && resources_.doorbell->pending() != 0) {
      return false;
    }
    const auto entries = file_.next(&pool);
    if (!entries) return false;
    if (entries->empty()) break;
    if (store_) {
      store_->add(*entries, pool);
      if (second_store_) second_store_->add(*entries, pool);
    } else if (!order_check_.still_holds(*entries, sortable)) {
      file_.rewind();
      begin_storing();
    }
  }
  end_loading(pool);
  return true;
}

void Operand::stop_loading(ThreadPool& pool) {
  file_.end_here();
  end_loading(pool);
}

void Operand::begin_storing() {
  store_ = make_store(order_, /*transposing=*/false);
  if (needs_rows_too()) second_store_ = make_store(Vectors::kRows, /*transposing=*/true);
}

std::unique_ptr<EntryStore> Operand::make_store(Vectors vectors, bool transposing) const {
  const std::size_t memory = memory_for(kStoreEighths);
  if (!is_scaled_) return make_entry_store(file_.header(), vectors, transposing, memory);
  return make_unit_store(file_.header(), vectors, transposing, memory, file_.file().name());
}

void Operand::end_loading(ThreadPool& pool) {
  if (store_) {
    store_->finish(pool);
  } else {
    stream_ = std::make_unique<OrderedFile>(file_);
    stream_->rewind();
  }
  const Field field = is_scaled_ ? Field::kReal : file_.header().field;
  const std::string& name = file_.file().name();
  const std::size_t memory = memory_for(kVectorEighths);
  vectors_.emplace(store_ ? *store_ : *stream_, order_, field, name, memory);
  if (second_store_) {
    second_store_->finish(pool);
    second_vectors_.emplace(*second_store_, Vectors::kRows, field, name, memory);
  }
}

void Operand::rewind() {
  file_.file().check_unchanged();
  vectors_->rewind();
  if (second_vectors_) second_vectors_->rewind();
}

}  // namespace crop::internal
