// A copy of a pipe's baskets in a temporary file, for further passes. It is written from parsed
// batches, so it is the same for every format, and an input of one round never makes one.
#pragma once

#include <atomic>
#include <string>

#include "base/file.hpp"
#include "items/basket_source.hpp"
#include "round/batch.hpp"

namespace crop::internal {

class Spool final : public BasketSource {
 public:
  explicit Spool(const Doorbell* doorbell) : doorbell_(doorbell) {}

  void append(const Batch& batch, const Dictionary& dictionary);

  std::unique_ptr<ChunkReader> make_reader() override;
  bool is_stored() const override { return true; }
  bool can_rewind() const override { return true; }
  void rewind() override { offset_ = 0; }
  ReadProgress progress() const override { return {offset_, size_}; }
  std::string description() const override { return file_.name(); }
  std::vector<Note> take_notes() override { return {}; }

 private:
  class Reader;

  const Doorbell* doorbell_;
  File file_ = File::temporary();
  std::atomic<std::uint64_t> size_ = 0;
  std::atomic<std::uint64_t> offset_ = 0;
};

}  // namespace crop::internal
