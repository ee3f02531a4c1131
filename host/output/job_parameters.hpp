// All that is needed to repeat a job.
#pragma once

#include "host/balance/balancer.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/physics/scan.hpp"
#include "host/team/load_schedule.hpp"

namespace ising {

struct JobParameters : PointList {
  TeamSettings team;
  BalanceSettings balance;
  LoadSchedule load;
  MachineSettings machine;

  // Only the input and the outputs may ask: to all else, a single run is a job of one point.
  bool is_scan() const { return scan.hashes_seeds; }
};

}  // namespace ising
