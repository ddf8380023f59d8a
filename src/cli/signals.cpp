#include "cli/signals.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace crop::internal {
namespace {

constexpr int kSignalExitBase = 128;

std::atomic<Doorbell*> listening = nullptr;
std::atomic<int> stopped_by = 0;
std::atomic<std::int64_t> stopped_at = 0;  // milliseconds

// One stop often comes twice, to the process and to its group.
void note_stop(int number) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  if (stopped_by == 0) {
    stopped_at = now;
    stopped_by = number;
  } else if (now - stopped_at > 1000) {
    _exit(kSignalExitBase + number);
  }
}

void on_signal(int number) {
  const bool stop = number == SIGINT || number == SIGTERM;
  if (stop) note_stop(number);
  if (Doorbell* doorbell = listening) {
    doorbell->ring(stop                ? Doorbell::kStop
                   : number == SIGCHLD ? Doorbell::kChildEnded
                                       : Doorbell::kReport);
  }
}

// As a shell has SIGINT for a job in the background, which Ctrl-C is not meant for.
bool is_ignored(int number) {
  struct sigaction action {};
  return sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

Signals::Signals() {
  listening = &doorbell();
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART | SA_NOCLDSTOP;
  for (const int number : {SIGUSR1, SIGALRM, SIGCHLD}) sigaction(number, &action, nullptr);
  for (const int number : {SIGINT, SIGTERM}) {
    if (!is_ignored(number)) sigaction(number, &action, nullptr);
  }
  // These two are our own, so they must come even if the parent had them blocked.
  sigset_t own{};
  sigemptyset(&own);
  for (const int number : {SIGALRM, SIGCHLD}) sigaddset(&own, number);
  pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
}

Doorbell& Signals::doorbell() {
  static Doorbell doorbell;
  return doorbell;
}

Signals::~Signals() {
  report_every({});
  listening = nullptr;
}

void Signals::report_every(Duration period) {
  const timeval interval{period / 1'000'000'000, period / 1000 % 1'000'000};
  const itimerval timer{interval, interval};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

int Signals::exit_code() { return stopped_by == 0 ? 0 : kSignalExitBase + stopped_by; }

}  // namespace crop::internal
