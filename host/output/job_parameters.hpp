// All that is needed to repeat a job.
#pragma once

#include <fmt/format.h>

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
  bool has_many_runs() const { return is_scan() || physics.replicas > 1; }

  // What the name of a row's file has before its ending, as in -32x32-T2.25; and a point's.
  std::string label_of_row(std::int64_t number) const {
    const Physics own = row(number);
    return is_scan() ? fmt::format("-{}-T{}", own.lattice.text(), own.temperature) : "";
  }
  std::string label(std::int64_t point) const {
    return label_of_row(point / physics.replicas) +
           (physics.replicas > 1 ? fmt::format("-r{}", point % physics.replicas + 1) : "");
  }
};

}  // namespace ising
