#include "host/support/exit_status.hpp"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>

#include "common/clocks.hpp"

namespace ising {
namespace {

struct FirstSignal {
  std::atomic<int> number;
  std::atomic<double> time;
} first;

// Leaving at once is safe: workers watch the host, and a booted machine has its guard.
void on_signal(int number) {
  constexpr double echo_seconds = 0.05;  // `timeout` signals a process, and then its whole group
  if (first.number == 0) {
    first.time = wall_seconds();
    first.number = number;
  } else if (number != first.number || wall_seconds() > first.time + echo_seconds) {
    _exit(exit_stopped);
  }
}

}  // namespace

void say(const std::string& text) {
  const char* clear_progress = isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "";
  std::fprintf(stderr, "%s%s: %s\n", clear_progress, program_invocation_short_name, text.c_str());
}

int exit_status_of(const std::function<int()>& program, const char* if_interrupted) {
  try {
    return program();
  } catch (const BadInput& bad) {
    for (const std::string& fault : bad.faults()) say(fault);
    return exit_bad_input;
  } catch (const Interrupted&) {
    say(if_interrupted);
    return exit_stopped;
  } catch (const std::exception& error) {
    say(error.what());
    return exit_failed;
  }
}

void catch_stop_signals() {
  std::signal(SIGXFSZ, SIG_IGN);  // a file over `ulimit -f` is then a write error like any other
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigfillset(&action.sa_mask);  // or a second signal could pass for the first
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // not nohup
}

bool stop_signalled() { return first.number != 0; }

}  // namespace ising
