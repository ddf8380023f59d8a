// A copy of a pipe's baskets in a temporary file, with their items as text, for a second pass
// whose dictionary is another. It is written from parsed batches, so it is the same for any format.
#pragma once

#include <atomic>
#include <string>

#include "base/file.hpp"
#include "engine/reading.hpp"

namespace crop::internal {

class Spool final : public BasketSource {
 public:
  Spool(PairKind kind, const Doorbell* doorbell) : kind_(kind), doorbell_(doorbell) {}

  void append(const Segment& segment, const Dictionary& dictionary);
  void append_batch(Reading& reading);
  // Baskets whose items were all excluded are in no segment, but they count. This adds such baskets
  // until they stand for so many in all.
  void fill_up(std::uint64_t baskets, Reading& reading);
  // All that the reading has yet to give, or gives until it is stopped.
  void append_rest(Reading& reading);

  std::unique_ptr<ChunkReader> make_reader() override;
  bool is_stored() const override { return true; }
  bool can_rewind() const override { return true; }
  void rewind() override { offset_ = 0; }
  ReadProgress progress() const override { return {offset_, size_}; }
  std::string description() const override { return file_.name(); }
  std::vector<Note> take_notes() override { return {}; }

 private:
  class Reader;

  PairKind kind_;
  const Doorbell* doorbell_;
  File file_ = File::temporary();
  std::uint64_t baskets_ = 0;
  std::atomic<std::uint64_t> size_ = 0;
  std::atomic<std::uint64_t> offset_ = 0;
};

}  // namespace crop::internal
