// Books every moment of a worker's time to one of the accounts in Times.
#pragma once

#include "common/times.hpp"

namespace ising {

class Timesheet {
 public:
  Timesheet() { take(); }

  // Books the time since the last booking, and returns it.
  double book(double Times::*account);

  // The same for computing, given the CPU seconds and the work that it took.
  double book_computing(double cpu, double work);

  void count_exchange() { ++times_.exchanges; }

  // All that was booked; the sheet then starts afresh.
  Times take();

 private:
  Times times_;
  double last_booking_ = 0;
  double cpu_at_start_ = 0;
  double queued_at_start_ = 0;
};

}  // namespace ising
