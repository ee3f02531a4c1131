// Recovery, around the paper's loop.
//
// When a worker is lost, the whole team goes and a new one starts from the last save. That costs
// little more than mending the old one, works the same in every phase, and leaves no task that
// could still send a message from before the rollback.
#pragma once

#include "host/run_state.hpp"

namespace ising {

// Calls `work` with a new team that holds the last save's lattice on the given stripes, until it
// returns without a loss. Throws Interrupted if a signal has come and the workers are gone.
void with_recovery(RunState& run, const std::function<void(Team&, Partition)>& work);

}  // namespace ising
