#include "base/doorbell.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <ctime>
#include <new>

#include "base/error.hpp"

namespace crop::internal {
namespace {

// Before the clock's start, by more than any grace.
constexpr std::int64_t kLongAgo = -1'000'000;

// Safe in a signal handler, and never 0.
std::int64_t milliseconds_now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000 + time.tv_nsec / 1'000'000 + 1;
}

}  // namespace

Doorbell::Doorbell()
    : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "event"),
      stopped_at_(new (shared_.data()) std::atomic<std::int64_t>(0)) {
  if (!event_.is_open()) throw_system_error("cannot create an event descriptor");
}

void Doorbell::ring(Reason reason) {
  const int saved = errno;
  if (reason == kStop && *stopped_at_ == 0) *stopped_at_ = milliseconds_now();
  reasons_.fetch_or(reason);
  eventfd_write(event_.descriptor(), 1);
  errno = saved;
}

void Doorbell::abandon() {
  *stopped_at_ = kLongAgo;
  ring(kStop);
}

bool Doorbell::is_abandoned() const { return *stopped_at_ == kLongAgo; }

unsigned Doorbell::answer() { return reasons_.exchange(0); }

bool Doorbell::is_time_up(Grace grace) const {
  const std::int64_t stopped_at = stopped_at_->load(std::memory_order_relaxed);
  return stopped_at != 0 && milliseconds_now() - stopped_at >= static_cast<std::int64_t>(grace);
}

bool Doorbell::wait_to_read(int descriptor) const {
  while (reasons_.load() == 0) {
    std::array<pollfd, 2> watched{{{descriptor, POLLIN, 0}, {event_.descriptor(), POLLIN, 0}}};
    if (poll(watched.data(), watched.size(), -1) < 0 && errno != EINTR) throw_system_error("poll");
    if (watched[1].revents != 0) {
      eventfd_t rings = 0;
      eventfd_read(event_.descriptor(), &rings);
    } else if (watched[0].revents != 0) {
      return true;
    }
  }
  return false;
}

}  // namespace crop::internal
