#include "common/clocks.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <ctime>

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

// The file has the nanoseconds on a CPU, and then those in its queue. Opening it takes far longer
// than reading it again.
double queued_seconds() {
  static const int file = open("/proc/self/schedstat", O_RDONLY | O_CLOEXEC);
  std::array<char, 96> text{};
  if (pread(file, text.data(), text.size() - 1, 0) <= 0) return 0;
  const char* second = std::strchr(text.data(), ' ');
  return second == nullptr ? 0 : 1e-9 * static_cast<double>(std::atoll(second));
}

}  // namespace ising
