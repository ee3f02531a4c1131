#include "common/clocks.hpp"

#include <ctime>
#include <fstream>

namespace ising {
namespace {

double read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

double wall_seconds() { return read_clock(CLOCK_MONOTONIC); }
double calendar_seconds() { return read_clock(CLOCK_REALTIME); }
double cpu_seconds() { return read_clock(CLOCK_THREAD_CPUTIME_ID); }

double queued_seconds() {
  double running = 0;
  double queued = 0;
  std::ifstream("/proc/self/schedstat") >> running >> queued;
  return 1e-9 * queued;
}

}  // namespace ising
