// A time limit for a call that has none.
#pragma once

#include <algorithm>
#include <atomic>
#include <csignal>
#include <ctime>

namespace ising {

// If it lives for `seconds`, a signal handler calls `bite`, which must make the call return.
template <void (*bite)() noexcept>
class Watchdog {
 public:
  explicit Watchdog(double seconds) {
    struct sigaction action {};
    action.sa_flags = SA_RESTART;
    action.sa_handler = [](int /*signal*/) {
      has_bitten = true;
      bite();
    };
    sigaction(SIGRTMIN, &action, nullptr);
    has_bitten = false;
    sigevent event{};
    event.sigev_notify = SIGEV_SIGNAL;
    event.sigev_signo = SIGRTMIN;
    const itimerspec limit{{}, {static_cast<time_t>(std::min(seconds, 1e9)) + 1, 0}};
    running_ = timer_create(CLOCK_MONOTONIC, &event, &timer_) == 0;
    if (running_) timer_settime(timer_, 0, &limit, nullptr);
  }
  ~Watchdog() {
    if (running_) timer_delete(timer_);
  }
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  static inline std::atomic<bool> has_bitten;

 private:
  timer_t timer_{};
  bool running_;
};

}  // namespace ising
