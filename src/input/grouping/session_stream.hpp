// Cuts a log into sessions as it comes. Time is that of the latest row so far, and a session closes
// when that is more than the gap past its last row. So the baskets depend on the rows alone.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "input/file_sequence.hpp"
#include "input/grouping/grouper.hpp"
#include "input/grouping/long_rows.hpp"
#include "input/grouping/open_sessions.hpp"
#include "input/grouping/packed_baskets.hpp"

namespace crop::internal {

class SessionStream {
 public:
  SessionStream(FileSequence& files, const SourceResources& resources, const LongForm& form);

  // As ChunkReader::fetch(). Throws LimitError too.
  Fetched fetch(PackedChunk& chunk, const ChunkRequest& request);
  const std::optional<Clash>& clash() const { return grouper_.clash(); }
  // Warns at the first, and again with their number when no more can come.
  void report_late_rows();

 private:
  struct Row {
    std::size_t offset;  // in fragments_
    std::size_t place;
  };

  bool close_session(ChainWriter& baskets);
  void add_row();
  Fetched::Status read_rows();

  FileSequence& files_;
  SourceResources resources_;
  LongForm form_;
  BlockStore store_;
  Grouper grouper_;
  OpenSessions open_;
  std::optional<PackedBaskets> closed_;

  // The chunk at hand.
  FileChunk chunk_;
  LongRowParser parser_;
  std::uint64_t chunks_ = 0;
  std::string fragments_;
  std::vector<Row> rows_;
  std::size_t next_row_ = 0;

  Instant now_ = kEarliest;
  // Sessions close only as time moves on, so that a burst of late rows stays together.
  bool has_moved_on_ = false;
  bool has_ended_ = false;

  std::uint64_t late_rows_ = 0;
  std::uint64_t late_rows_told_ = 0;
  std::string first_late_row_;
};

}  // namespace crop::internal
