#include "base/doorbell.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>

#include "base/error.hpp"

namespace crop::internal {

Doorbell::Doorbell() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "event") {
  if (!event_.is_open()) throw_system_error("cannot create an event descriptor");
}

void Doorbell::ring(Reason reason) {
  const int saved = errno;
  reasons_.fetch_or(reason);
  eventfd_write(event_.descriptor(), 1);
  errno = saved;
}

unsigned Doorbell::answer() { return reasons_.exchange(0); }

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
