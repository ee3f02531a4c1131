// Real and emulated load on the workers, by sweep.
#pragma once

#include "host/support/schedule.hpp"
#include "host/team/crew.hpp"

namespace ising {

struct LoadSchedule {
  Schedule<std::int64_t> processes;
  Schedule<double> slowdown;
  Schedule<double> node_rate;  // MUps

  bool emulated() const { return !slowdown.empty() || !node_rate.empty(); }
  std::int64_t next_change(std::int64_t sweep) const {
    return std::min({ising::next_change(processes, sweep), ising::next_change(slowdown, sweep),
                     ising::next_change(node_rate, sweep)});
  }

  Conditions conditions(int worker, std::int64_t sweep) const {
    Conditions conditions;
    if (const auto* all = in_force(processes, sweep)) conditions.busy_processes = (*all)[worker];
    if (const auto* all = in_force(slowdown, sweep)) conditions.slowdown = (*all)[worker];
    if (const auto* all = in_force(node_rate, sweep)) conditions.mups = (*all)[worker];
    return conditions;
  }

  // Tells the workers what holds after the sweeps that they have been ordered so far.
  void impose(Crew& crew) const {
    const std::int64_t sweep = crew.sweeps_ordered();
    if (next_change(-1) > sweep || (processes.empty() && !emulated())) return;
    for (int i = 0; i < crew.size(); ++i) crew.send(i, conditions(crew.in_team(i), sweep));
  }
  void impose_changes(Crew& crew) const {
    if (next_change(crew.sweeps_ordered() - 1) == crew.sweeps_ordered()) impose(crew);
  }
};

}  // namespace ising
