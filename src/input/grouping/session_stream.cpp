#include "input/grouping/session_stream.hpp"

#include <fmt/format.h>

namespace crop::internal {

SessionStream::SessionStream(FileSequence& files, const SourceResources& resources,
                             const LongForm& form)
    : files_(files),
      resources_(resources),
      form_(form),
      store_(files.spare_memory() / 16, 4 * kKiB),
      grouper_(store_, form, std::clamp(files.spare_memory() / 32, 128 * kKiB, kMiB),
               resources.max_record_bytes),
      open_(form.gap, files.spare_memory() / 8 * 7),
      parser_(
          [this](Fragment fragment, std::size_t place) {
            rows_.push_back({fragments_.size(), place});
            fragments_ += fragment.bytes();
          },
          form) {}

Fetched SessionStream::fetch(PackedChunk& chunk, const ChunkRequest& request) {
  for (Fetched::Status status = Fetched::Status::kChunk;;) {
    const Fetched fetched = closed_ ? closed_->fetch(chunk, request) : Fetched();
    if (fetched.status == Fetched::Status::kChunk) return fetched;
    if (status != Fetched::Status::kChunk) return {status};
    // Very many may close at once.
    if (resources_.doorbell != nullptr && resources_.doorbell->is_time_up(Grace::kToCount))
      return {Fetched::Status::kInterrupted};

    ChainWriter baskets(store_);
    for (std::uint64_t closed = 0; status == Fetched::Status::kChunk &&
                                   closed < request.max_baskets &&
                                   baskets.size() < request.bytes;) {
      if (has_moved_on_) {
        has_moved_on_ = close_session(baskets);
        closed += has_moved_on_ ? 1 : 0;
      } else if (next_row_ < rows_.size()) {
        add_row();
      } else {
        status = read_rows();
      }
    }
    closed_.emplace(store_, std::vector{baskets.finish()}, form_, ChainReader::After::kRelease);
  }
}

bool SessionStream::close_session(ChainWriter& baskets) {
  ChainWriter fragments(store_);
  if (!open_.take(has_ended_ ? INT64_MAX : before(now_, form_.gap), fragments)) return false;
  const Chain chain = fragments.finish();
  grouper_.group({{chain}, chain.size, 0, 0}, baskets);
  return true;
}

void SessionStream::add_row() {
  const Row& row = rows_[next_row_];
  const Fragment fragment(&fragments_[row.offset]);
  std::string_view items = fragment.items();
  const Instant time = Stamp::take(items, form_).time();
  if (time > now_) {
    now_ = time;
    has_moved_on_ = true;
    return;
  }
  const bool is_new_row = next_row_ == 0 || rows_[next_row_ - 1].place != row.place;
  if (open_.add(fragment, time, now_) && is_new_row && late_rows_++ == 0)
    first_late_row_ = chunk_.text.location_of(row.place);
  ++next_row_;
}

Fetched::Status SessionStream::read_rows() {
  if (has_ended_) return Fetched::Status::kEnd;
  fragments_.clear();
  rows_.clear();
  next_row_ = 0;
  const Fetched::Status status =
      files_.fetch(chunk_, {.bytes = 32 * kKiB, .is_eager = true}).status;
  if (status == Fetched::Status::kInterrupted) return status;
  if (status == Fetched::Status::kEnd) {
    has_ended_ = has_moved_on_ = true;
  } else if (!chunk_.reading->layout.provisional) {
    chunk_.text.decode();
    parser_.parse(chunk_.text, chunk_.reading->context, chunks_++);
    chunk_.reading->keep_findings(chunk_.text);
  }
  return Fetched::Status::kChunk;
}

void SessionStream::report_late_rows() {
  const bool is_final = has_ended_ || is_time_up(resources_.doorbell, Grace::kNone);
  if (late_rows_ == late_rows_told_ || (late_rows_told_ > 0 && !is_final)) return;
  late_rows_told_ = late_rows_;
  const bool is_one = late_rows_ == 1;
  const std::string text =
      fmt::format("{}: {} late row{}{} came after {} had closed, and started anew{}",
                  first_late_row_, late_rows_, is_one ? "" : "s", is_final ? "" : " so far",
                  is_one ? "its session" : "their sessions", is_one ? "" : "; this is the first");
  files_.notes().warn(
      is_final ? "late rows" : "late rows so far",
      advised(text, files_.notes().adviser().without("to take rows in any order", {"--every"})));
}

}  // namespace crop::internal
