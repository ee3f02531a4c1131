// Books every moment of a worker's time to one of the accounts in Times.
#pragma once

#include <functional>
#include <utility>

#include "common/clocks.hpp"
#include "common/times.hpp"

namespace ising {

class Timesheet {
 public:
  // `booked` hears of each booking's account.
  explicit Timesheet(std::function<void(double Times::*)> booked) : booked_(std::move(booked)) {
    take();
  }

  // Books the time since the last booking, and returns it.
  double book(double Times::*account) {
    const double now = wall_seconds();
    const double seconds = now - std::exchange(last_booking_, now);
    times_.*account += seconds;
    booked_(account);
    return seconds;
  }

  // The same for computing, given the CPU seconds and the work that it took.
  double book_computing(double cpu, double work) {
    times_.cpu += cpu;
    times_.work += work;
    return book_wanted(cpu);
  }

  // Books computing that should have taken so many seconds. Any more were spent without a CPU, even
  // where no queue shows it: under a CPU quota, for one.
  double book_wanted(double seconds) {
    const double taken = book(&Times::computing);
    times_.queued += std::max(0.0, taken - seconds);
    return taken;
  }

  // For a worker that leaves its CPU to others by itself.
  void count_as_queued(double seconds) { queued_at_start_ -= seconds; }

  void count_exchanges(std::int64_t count) { times_.exchanges += count; }

  // The sheet so far, while `work` is in hand, with all CPU time and queueing but a resize's.
  Times so_far(double work) const {
    return {.computing = times_.computing + wall_seconds() - last_booking_,
            .cpu = std::max(0.0, cpu_seconds() - cpu_at_start_ - times_.resizing),
            .queued = std::max(0.0, queued_seconds() - queued_at_start_ - times_.resizing),
            .work = times_.work + work};
  }

  // All that was booked; the sheet then starts afresh.
  Times take() {
    const double cpu = cpu_seconds();
    const double queued = queued_seconds();
    const double all_cpu = cpu - std::exchange(cpu_at_start_, cpu);
    const double all_queued = queued - std::exchange(queued_at_start_, queued);
    // The scheduler makes a process queue for all the CPU time that it takes, communication
    // included.
    if (all_cpu > 0)
      times_.queued = std::max(times_.queued, all_queued * std::min(1.0, times_.cpu / all_cpu));
    last_booking_ = wall_seconds();
    return std::exchange(times_, {});
  }

 private:
  std::function<void(double Times::*)> booked_;
  Times times_;
  double last_booking_ = 0;
  double cpu_at_start_ = 0;
  double queued_at_start_ = 0;
};

}  // namespace ising
