#include "worker/timesheet.hpp"

#include <utility>

#include "common/clocks.hpp"

namespace ising {

double Timesheet::book(double Times::*account) {
  const double now = wall_seconds();
  const double seconds = now - std::exchange(last_booking_, now);
  times_.*account += seconds;
  return seconds;
}

double Timesheet::book_computing(double cpu, double work) {
  times_.cpu += cpu;
  times_.work += work;
  return book(&Times::computing);
}

Times Timesheet::take() {
  const double cpu = cpu_seconds();
  const double queued = queued_seconds();
  const double all_cpu = cpu - std::exchange(cpu_at_start_, cpu);
  const double all_queued = queued - std::exchange(queued_at_start_, queued);
  // The scheduler makes a process queue for all the CPU time that it takes, communication included.
  if (all_cpu > 0) times_.queued = all_queued * std::min(1.0, times_.cpu / all_cpu);
  last_booking_ = wall_seconds();
  return std::exchange(times_, {});
}

}  // namespace ising
