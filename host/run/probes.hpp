// A parked worker has no rows to be timed on, so it is sent short probes of its speed.
#pragma once

#include "common/clocks.hpp"
#include "host/run/run.hpp"

namespace ising {

// Passes on the answers that have come, and sends the probes that are due.
inline void probe_parked_workers(Run& run) {
  constexpr double probe_seconds = 0.08;  // several time slices, even among ten competitors
  constexpr double pause_seconds = 0.12;
  for (int i = 0; i < run.crew.size(); ++i) {
    if (const auto probed = run.crew.arrived<Probed>(i)) {
      run.balancer->probed(i, probed->times);
      run.performance.workers[run.crew.in_team(i)].probes += probed->times;
      run.performance.allowed.add_probe(i, probed->times);
      run.next_probe[i] = wall_seconds() + pause_seconds;
    }
    if (run.a.stripe(i).empty() && wall_seconds() >= run.next_probe[i] &&
        run.balancer->wants_probe(i)) {
      run.crew.send(i, Probe{probe_seconds});
      run.next_probe[i] = HUGE_VAL;  // until it is answered
    }
  }
}

}  // namespace ising
