// A parked worker has no rows to be timed on, so it is sent short probes of its speed.
#pragma once

#include <map>

#include "common/clocks.hpp"
#include "host/output/run_result.hpp"

namespace ising {

class Probes {
 public:
  // Passes on the answers that have come, and sends the probes that are due. It never waits.
  void tend(Team& team, const Partition& a, Balancer& balancer, Performance& performance) {
    const double now = wall_seconds();
    for (int i = 0; i < team.size(); ++i) {
      if (const auto probed = team.arrived<Probed>(i)) {
        balancer.probed(i, probed->times);
        performance.add_probe(i, probed->times);
        next_[i] = now + pause_seconds;
      }
      if (a.stripe(i).empty() && now >= next_[i] && balancer.wants_probe(i)) {
        team.send(i, Probe{probe_seconds});
        next_[i] = HUGE_VAL;
      }
    }
  }

 private:
  static constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
  static constexpr double pause_seconds = 0.12;

  std::map<int, double> next_;  // wall-clock times; infinite while one is under way
};

}  // namespace ising
