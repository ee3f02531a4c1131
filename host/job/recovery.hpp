// Recovery, around the scheduler.
//
// When a worker is lost, the whole team goes and a new one starts from the last saves. That costs
// little more than mending the old one, works the same in every phase, and leaves no task that
// could still send a message from before the rollback.
#pragma once

#include "host/cluster/virtual_machine.hpp"
#include "host/job/job.hpp"

namespace ising {

// Calls run_points() until it returns without a loss. Throws Interrupted if a signal has come and
// the workers are gone.
void run_with_recovery(Job& job, VirtualMachine& machine);

}  // namespace ising
