#include "mpi/pulse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "mpi/wire.hpp"

namespace crop::internal {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kPeriod{250};

struct Beat {
  std::uint32_t limit;    // in seconds
  std::uint32_t is_last;  // no bool, so that no padding is sent
};

// What one rank knows of another.
class Contact {
 public:
  explicit Contact(int rank) : rank_(rank) {}

  std::size_t rank() const { return static_cast<std::size_t>(rank_); }

  // Does nothing while the last one is under way, so beats to a lost rank do not pile up.
  void send(Beat beat) {
    if (sent_.is_last != 0 || is_sending()) return;
    sent_ = beat;
    MPI_Isend(&sent_, sizeof sent_, MPI_BYTE, rank_, kBeatTag, MPI_COMM_WORLD, &sending_);
  }

  void hear(Beat beat) {
    silence_ = {};
    heard_last_ = beat.is_last != 0;
  }

  // Silence is counted in our own periods, so it does not grow while the whole job is suspended.
  bool outlasts(std::chrono::seconds limit) {
    silence_ += kPeriod;
    return silence_ > limit && !heard_last_;
  }

  bool has_ended() const { return heard_last_; }
  bool has_parted() { return heard_last_ && sent_.is_last != 0 && !is_sending(); }

 private:
  bool is_sending() {
    int done = 0;
    MPI_Test(&sending_, &done, MPI_STATUS_IGNORE);
    return done == 0;
  }

  int rank_;
  Beat sent_{};
  MPI_Request sending_ = MPI_REQUEST_NULL;
  std::chrono::milliseconds silence_{};
  bool heard_last_ = false;
};

class Watch {
 public:
  Watch(std::chrono::seconds limit, Pulse::OnSilence on_silence)
      : limit_(limit), on_silence_(std::move(on_silence)) {
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank_ != 0) contacts_.emplace_back(0);
    for (int other = 1; rank_ == 0 && other < ranks; ++other) contacts_.emplace_back(other);
  }

  void run(const std::future<void>& parting) {
    constexpr std::chrono::milliseconds kPartingNap{1};
    do {
      exchange(false);
      count_period();
    } while (parting.wait_for(kPeriod) == std::future_status::timeout);

    for (auto next = Clock::now() + kPeriod;; std::this_thread::sleep_for(kPartingNap)) {
      // Rank 0 goes last, so that none leaves while one is missing.
      exchange(rank_ != 0 || std::ranges::all_of(contacts_, &Contact::has_ended));
      if (std::ranges::all_of(contacts_, &Contact::has_parted)) return;
      if (Clock::now() < next) continue;
      count_period();
      next = Clock::now() + kPeriod;
    }
  }

 private:
  void exchange(bool is_last) {
    // Each probe lets MPI take one step, and a beat may stand behind other messages.
    constexpr int kMostMisses = 16;
    const Beat own{static_cast<std::uint32_t>(limit_.count()), is_last ? 1U : 0U};
    for (Contact& contact : contacts_) contact.send(own);
    for (int misses = 0; misses < kMostMisses;) {
      int found = 0;
      MPI_Message message = MPI_MESSAGE_NULL;
      MPI_Status status;
      MPI_Improbe(MPI_ANY_SOURCE, kBeatTag, MPI_COMM_WORLD, &found, &message, &status);
      if (found == 0) {
        ++misses;
        continue;
      }
      Beat beat{};
      MPI_Mrecv(&beat, sizeof beat, MPI_BYTE, &message, MPI_STATUS_IGNORE);
      contacts_[static_cast<std::size_t>(std::max(status.MPI_SOURCE - 1, 0))].hear(beat);
      if (rank_ != 0) limit_ = std::chrono::seconds(beat.limit);
    }
  }

  void count_period() {
    for (Contact& contact : contacts_) {
      if (contact.outlasts(limit_) && !std::exchange(has_lost_one_, true)) {
        on_silence_(contact.rank(), limit_);
      }
    }
  }

  std::chrono::seconds limit_;
  Pulse::OnSilence on_silence_;
  int rank_ = 0;
  bool has_lost_one_ = false;
  std::vector<Contact> contacts_;
};

}  // namespace

std::chrono::seconds silence_limit() {
  const char* setting = std::getenv("CROP_MPI_TIMEOUT");
  if (setting == nullptr) return kDefaultSilenceLimit;
  const std::string_view text = setting;
  std::uint32_t seconds = 0;
  if (std::from_chars(text.begin(), text.end(), seconds).ptr != text.end() || seconds == 0) {
    throw UsageError(
        fmt::format("CROP_MPI_TIMEOUT must be a whole number of seconds above 0, not '{}'", text));
  }
  return std::chrono::seconds(seconds);
}

Pulse::Pulse(std::chrono::seconds limit, OnSilence on_silence)
    : thread_([watch = Watch(limit, std::move(on_silence)),
               parting = parting_.get_future()]() mutable { watch.run(parting); }) {}

Pulse::~Pulse() {
  parting_.set_value();
  thread_.join();
}

}  // namespace crop::internal
