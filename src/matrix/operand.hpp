// One file of a product, made ready to give its vectors in order. A stored file that lists them in
// order is checked, and then read again for each pass; anything else is sorted once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "base/thread_pool.hpp"
#include "matrix/entry_store.hpp"
#include "matrix/matrix_file.hpp"
#include "matrix/open_product.hpp"
#include "matrix/vector_reader.hpp"

namespace crop::internal {

class Operand {
 public:
  enum class Role {
    kLeft,   // gives columns
    kRight,  // gives rows
    kBoth,   // gives columns, and rows too unless its symmetry makes them the same
  };

  // Reads nothing.
  Operand(const std::string& path, Role role, const SourceResources& resources, NoteBox& notes,
          const ProductOptions& options);

  MatrixFile& file() { return file_; }
  const MatrixFile& file() const { return file_; }

  // Needs the file's header. False if the doorbell interrupted it; the next call goes on.
  bool load(ThreadPool& pool);

  // After an interrupted load(): makes what was loaded the whole matrix.
  void stop_loading(ThreadPool& pool);

  // All that follows needs loading to have ended.

  VectorReader& vectors() { return *vectors_; }
  // The rows for Role::kBoth; null where they are the columns.
  VectorReader* second_vectors() { return second_vectors_ ? &*second_vectors_ : nullptr; }
  // Safe on any thread.
  void parse_ahead() {
    if (!store_) file_.parse_ahead();
  }
  void rewind();

 private:
  // Follows the order of the entries that it is shown.
  class OrderCheck {
   public:
    bool still_holds(std::span<const Entry> entries, std::size_t sortable);

   private:
    Entry last_{};
    std::uint64_t length_ = 0;  // of the last entry's vector, so far
    bool is_jumbled_ = false;
  };

  void begin_storing();
  std::unique_ptr<EntryStore> make_store(Vectors vectors, bool transposing) const;
  void end_loading(ThreadPool& pool);
  bool needs_rows_too() const;
  std::size_t memory_for(std::size_t eighths) const;

  Role role_;
  bool is_scaled_;
  Vectors order_;
  SourceResources resources_;
  MatrixFile file_;
  OrderCheck order_check_;
  std::unique_ptr<EntrySource> stream_;
  std::unique_ptr<EntryStore> store_;
  std::unique_ptr<EntryStore> second_store_;
  std::optional<VectorReader> vectors_;
  std::optional<VectorReader> second_vectors_;
};

}  // namespace crop::internal
