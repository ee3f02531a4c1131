#include "host/signals.hpp"

#include <unistd.h>

#include <csignal>

#include "host/exit_status.hpp"

namespace ising {
namespace {

volatile std::sig_atomic_t signalled = 0;

// Leaving at once is safe: workers watch the host, and a booted machine has its keeper.
void on_signal(int /*number*/) {
  if (signalled != 0) _exit(exit_stopped);
  signalled = 1;
}

}  // namespace

void catch_stop_signals() {
  std::signal(SIGXFSZ, SIG_IGN);  // a file over `ulimit -f` is then a write error like any other
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // under nohup
}

bool stop_signalled() { return signalled != 0; }

}  // namespace ising
