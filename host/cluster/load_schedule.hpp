// Real and emulated load on the workers, by sweep.
#pragma once

#include "host/cluster/team.hpp"
#include "host/support/schedule.hpp"

namespace ising {

struct LoadSchedule {
  Schedule<std::int64_t> processes;
  Schedule<double> slowdown;

  bool emulated() const { return !slowdown.empty(); }
  std::int64_t next_change(std::int64_t sweep) const {
    return std::min(ising::next_change(processes, sweep), ising::next_change(slowdown, sweep));
  }

  // Tells the workers what holds after the sweeps that they have been ordered so far.
  void impose(Team& team) const {
    const auto* busy = in_force(processes, team.sweeps_ordered());
    const auto* factors = in_force(slowdown, team.sweeps_ordered());
    for (int i = 0; i < team.size() && (busy != nullptr || factors != nullptr); ++i) {
      team.send(
          i, Conditions{busy != nullptr ? (*busy)[i] : 0, factors != nullptr ? (*factors)[i] : 1});
    }
  }
  void impose_changes(Team& team) const {
    if (next_change(team.sweeps_ordered() - 1) == team.sweeps_ordered()) impose(team);
  }
};

}  // namespace ising
