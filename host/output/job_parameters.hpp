// All that is needed to repeat a job. A job is a list of points, each one size and temperature: a
// scan has many, and a single run has one.
#pragma once

#include "host/balance/balancer.hpp"
#include "host/cluster/boot_plan.hpp"
#include "host/cluster/load_schedule.hpp"
#include "host/physics/scan.hpp"

namespace ising {

struct JobParameters {
  Physics physics;  // a scan's has its largest size
  Scan scan;
  TeamSettings team;
  BalanceSettings balance;
  LoadSchedule load;
  MachineSettings machine;

  bool is_scan() const { return scan.points() > 0; }
  std::int64_t points() const { return is_scan() ? scan.points() : 1; }
  Physics point(std::int64_t number) const {
    return is_scan() ? scan.point(number, physics) : physics;
  }
};

}  // namespace ising
