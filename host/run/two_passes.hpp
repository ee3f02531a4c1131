// The host's instructions for a resize, from the arrays a[i] for t_MC - 1 and t_MC.
#pragma once

#include "host/balance/transfer_plan.hpp"
#include "host/run/run.hpp"

namespace ising {

// The workers obey them after the sweeps already ordered. The host does not wait for the outcome.
inline void send_two_passes(Run& run, const Partition& a_before, const Partition& a_now) {
  const std::vector<Move> plan = plan_transfer(a_before, a_now);
  if (plan.empty()) return;
  const std::int64_t number = run.crew.begin_resize();
  const std::int64_t sweep = run.crew.sweeps_ordered();
  run.last_resize = sweep;
  for (const int i : a_now.active()) {  // a parked worker has not been told where it stands
    if (a_before.stripe(i).empty()) run.crew.send(i, Settle{number, sweep, a_before.stripe(i)});
  }
  for (const Move& move : plan) {
    const Instruction slices{number, sweep, move.slices, run.crew[move.to].task};
    run.crew.send(move.from, move.sends_first() ? Message(SendFirst{slices}) : SendLast{slices});
  }
  for (int i = 0; i < run.crew.size(); ++i) {
    const Rows before = a_before.stripe(i);
    const Rows now = a_now.stripe(i);
    if (now == before || (now.empty() && before.empty())) continue;
    run.crew.send(i, Settle{number, sweep, now});
    run.crew.rely_on(i);
  }
  run.observer.resized(a_before, a_now);
}

}  // namespace ising
