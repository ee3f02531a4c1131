#include "host/support/signals.hpp"

#include <unistd.h>

#include <atomic>

#include "common/clocks.hpp"
#include "common/notices.hpp"
#include "common/pvm.hpp"
#include "host/support/exit_status.hpp"

namespace ising {
namespace {

constexpr double echo_seconds = 0.05;  // `timeout` signals a process, and then its whole group
constexpr unsigned last_seconds = 5;
constexpr pid_t nobody = -2;
constexpr pid_t several = -1;

struct Signals {
  std::atomic<pid_t> sender = nobody;
  std::atomic<int> first_demand;  // a signal that is more than a notice
  std::atomic<double> time;       // of that
  std::atomic<bool> impatient;
  std::atomic<bool> finishing;
} seen;

// Leaving at once is safe: workers watch the host, and a booted machine has its guard.
void on_signal(int number, siginfo_t* origin, void* /*context*/) {
  const int error = errno;
  seen.sender = seen.sender == nobody ? origin->si_pid : several;
  if (seen.impatient) {
    if (number == SIGINT || (number == SIGALRM && !seen.finishing)) _exit(exit_stopped);
  } else if (number != SIGINT && number != SIGTERM && number != SIGHUP) {
    return;
  } else if (seen.first_demand == 0) {
    seen.time = wall_seconds();
    seen.first_demand = number;
  } else if (number != seen.first_demand || wall_seconds() > seen.time + echo_seconds) {
    seen.impatient = true;
    pvm::hang_up();
    alarm(last_seconds);
  }
  errno = error;
}

}  // namespace

void catch_stop_signals() {
  std::signal(SIGXFSZ, SIG_IGN);  // a file over `ulimit -f` is then a write error like any other
  std::signal(SIGCHLD, SIG_DFL);  // whatever the parent has left us
  struct sigaction action {};
  sigprocmask(SIG_SETMASK, &action.sa_mask, nullptr);
  action.sa_sigaction = on_signal;
  action.sa_flags = SA_RESTART | SA_SIGINFO;
  sigfillset(&action.sa_mask);  // or a second signal could pass for the first
  for (const int number : notices) sigaction(number, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // not nohup
}

bool stop_signalled() { return seen.sender != nobody; }

void forgive_signal_from(pid_t daemon) {
  if (seen.sender.compare_exchange_strong(daemon, nobody)) seen.first_demand = 0;
}

void take_time_to_finish() { seen.finishing = true; }

}  // namespace ising
